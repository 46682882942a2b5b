//! HiGHS, through its C interface. The safe bindings have no callbacks, so nothing could cancel a solve.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::{self, NonNull};

use highs_sys as c;
use highs_sys::HighsInt;
use ottimo_core::{Deadline, Failure};
use ottimo_model::{Column, Model, Row};

use super::interface::{Reply, Request, Solver, Subproblem};
use super::node_limits;

/// The kinds of callback, as `highs_c_api.h` numbers them.
const SIMPLEX_INTERRUPT: c_int = 1;
const IMPROVING_SOLUTION: c_int = 4;
const MIP_INTERRUPT: c_int = 6;

/// These pay in one long solve, but cost several times the rest in many short ones that have a hint.
const SWITCHED_OFF: [&CStr; 7] = [
    c"output_flag",
    c"mip_allow_restart",
    c"mip_detect_symmetry",
    c"mip_heuristic_run_feasibility_jump",
    c"mip_heuristic_run_rins",
    c"mip_heuristic_run_rens",
    c"mip_heuristic_run_root_reduced_cost",
];

/// [HiGHS](https://highs.dev) (Huangfu and Hall 2018), for hard blocks. Each solve uses one thread. Its
/// bounds cannot be checked.
#[derive(Clone, Debug, Default)]
#[must_use]
#[non_exhaustive]
pub struct Highs;

impl Highs {
    /// The solver.
    pub fn new() -> Self {
        Self
    }
}

impl Solver for Highs {
    fn load(&self, block: &Model) -> Result<Box<dyn Subproblem>, Failure> {
        Ok(Box::new(Instance::new(block)?))
    }
}

struct Instance {
    highs: NonNull<c_void>,
    columns: usize,
    has_integers: bool,
}

// SAFETY: an instance is owned, and HiGHS keeps nothing of it on the thread that last ran it.
unsafe impl Send for Instance {}

/// What the callback works on during one solve.
struct Watch<'a> {
    deadline: &'a Deadline,
    reply: &'a mut Reply,
    columns: usize,
}

impl Instance {
    fn new(block: &Model) -> Result<Self, Failure> {
        let (columns, rows) = (block.columns(), block.rows());
        // SAFETY: it takes no arguments.
        let highs = NonNull::new(unsafe { c::Highs_create() });
        let highs = highs.ok_or_else(|| Failure::new("HiGHS could not be started"))?;
        let has_integers = columns.iter().any(Column::is_integer);
        let instance = Self { highs, columns: columns.len(), has_integers };
        let (mut starts, mut indices, mut values) = (Vec::new(), Vec::new(), Vec::new());
        for row in rows {
            starts.push(HighsInt::try_from(indices.len())?);
            indices.extend(row.terms().iter().map(|term| term.0 as HighsInt));
            values.extend(row.terms().iter().map(|term| term.1));
        }
        let [costs, lower, upper] = [|_: &Column| 0.0, Column::lower, Column::upper]
            .map(|number| columns.iter().map(number).collect::<Vec<_>>());
        let [row_lower, row_upper] =
            [Row::lower, Row::upper].map(|number| rows.iter().map(number).collect::<Vec<_>>());
        let kinds: Vec<HighsInt> =
            columns.iter().map(|column| column.is_integer().into()).collect();
        let highs = highs.as_ptr();
        // SAFETY: each array has the length that its count says, and HiGHS copies it. An older library
        // lacks some of the options, and ignores them.
        let status = unsafe {
            SWITCHED_OFF
                .iter()
                .for_each(|name| _ = c::Highs_setBoolOptionValue(highs, name.as_ptr(), 0));
            c::Highs_setIntOptionValue(highs, c"threads".as_ptr(), 1);
            c::Highs_setDoubleOptionValue(highs, c"mip_rel_gap".as_ptr(), 0.0);
            c::Highs_setDoubleOptionValue(highs, c"mip_feasibility_tolerance".as_ptr(), 1e-9);
            c::Highs_passMip(
                highs,
                columns.len().try_into()?,
                rows.len().try_into()?,
                values.len().try_into()?,
                c::MATRIX_FORMAT_ROW_WISE,
                c::OBJECTIVE_SENSE_MINIMIZE,
                0.0,
                costs.as_ptr(),
                lower.as_ptr(),
                upper.as_ptr(),
                row_lower.as_ptr(),
                row_upper.as_ptr(),
                starts.as_ptr(),
                indices.as_ptr(),
                values.as_ptr(),
                kinds.as_ptr(),
            )
        };
        match status {
            c::STATUS_ERROR => Err(Failure::new("HiGHS refuses the numbers of a block")),
            _ => Ok(instance),
        }
    }

    /// Returns the status of the model.
    fn run(&mut self, request: &Request<'_>, nodes: u64, reply: &mut Reply) -> HighsInt {
        let (highs, last) = (self.highs.as_ptr(), self.columns as HighsInt - 1);
        assert!(
            request.costs().len() == self.columns
                && request.hint.is_none_or(|x| x.len() == self.columns)
        );
        let left = request.deadline.remaining().map_or(f64::INFINITY, |left| left.as_secs_f64());
        let mut watch = Watch { deadline: request.deadline, reply, columns: self.columns };
        // SAFETY: the arrays have an entry for each column. The callback is called only during the run,
        // which `watch` outlives.
        unsafe {
            c::Highs_changeColsCostByRange(highs, 0, last, request.costs().as_ptr());
            c::Highs_zeroAllClocks(highs);
            let nodes = nodes.try_into().unwrap_or(HighsInt::MAX);
            c::Highs_setIntOptionValue(highs, c"mip_max_nodes".as_ptr(), nodes);
            c::Highs_setDoubleOptionValue(highs, c"time_limit".as_ptr(), left);
            c::Highs_setDoubleOptionValue(
                highs,
                c"mip_abs_gap".as_ptr(),
                request.gap.min(f64::MAX),
            );
            if let Some(hint) = request.hint.filter(|_| self.has_integers) {
                c::Highs_setSolution(highs, hint.as_ptr(), ptr::null(), ptr::null(), ptr::null());
            }
            c::Highs_setCallback(highs, Some(callback), (&raw mut watch).cast());
            for kind in [SIMPLEX_INTERRUPT, IMPROVING_SOLUTION, MIP_INTERRUPT] {
                c::Highs_startCallback(highs, kind);
            }
            c::Highs_run(highs);
            c::Highs_getModelStatus(highs)
        }
    }

    fn solution(&self) -> Option<Vec<f64>> {
        let (highs, mut status, mut x) = (self.highs.as_ptr(), 0, vec![0.0; self.columns]);
        // SAFETY: `x` has an entry for each column, and HiGHS skips null arrays.
        unsafe {
            c::Highs_getIntInfoValue(highs, c"primal_solution_status".as_ptr(), &mut status);
            (status == c::SOLUTION_STATUS_FEASIBLE).then(|| {
                c::Highs_getSolution(
                    highs,
                    x.as_mut_ptr(),
                    ptr::null_mut(),
                    ptr::null_mut(),
                    ptr::null_mut(),
                );
                x
            })
        }
    }

    fn info(&self, name: &CStr) -> f64 {
        let mut value = f64::NEG_INFINITY;
        // SAFETY: it writes one number, or none if it has none.
        unsafe { c::Highs_getDoubleInfoValue(self.highs.as_ptr(), name.as_ptr(), &mut value) };
        value
    }
}

impl Subproblem for Instance {
    fn solve(&mut self, request: &Request<'_>, reply: &mut Reply) -> Result<(), Failure> {
        for nodes in node_limits(request.effort) {
            let status = self.run(request, nodes, reply);
            reply.solutions.extend(self.solution());
            reply.set_bound(match status {
                c::MODEL_STATUS_INFEASIBLE => f64::INFINITY,
                c::MODEL_STATUS_OPTIMAL if !self.has_integers => {
                    self.info(c"objective_function_value")
                }
                c::MODEL_STATUS_OPTIMAL => self.info(c"mip_dual_bound"),
                // A search that was stopped before its first node has no bound, and reports zero.
                c::MODEL_STATUS_REACHED_TIME_LIMIT
                | c::MODEL_STATUS_REACHED_INTERRUPT
                | c::MODEL_STATUS_REACHED_SOLUTION_LIMIT
                    if self.has_integers && self.info(c"mip_gap").is_finite() =>
                {
                    self.info(c"mip_dual_bound")
                }
                _ => f64::NEG_INFINITY,
            });
            if status != c::MODEL_STATUS_REACHED_SOLUTION_LIMIT || !reply.solutions.is_empty() {
                break;
            }
        }
        Ok(())
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: the pointer came from `Highs_create`, and is not used again.
        unsafe { c::Highs_destroy(self.highs.as_ptr()) }
    }
}

unsafe extern "C" fn callback(
    kind: c_int,
    _: *const c_char,
    output: *const c::HighsCallbackDataOut,
    input: *mut c::HighsCallbackDataIn,
    watch: *mut c_void,
) {
    // SAFETY: `watch` is that of the present run. HiGHS passes valid or null pointers, and an improving
    // solution has an entry for each column of the model.
    unsafe {
        let watch = &mut *watch.cast::<Watch<'_>>();
        if kind != IMPROVING_SOLUTION {
            input
                .as_mut()
                .into_iter()
                .for_each(|input| input.user_interrupt = watch.deadline.has_passed().into());
        } else if let Some(output) = output.as_ref().filter(|output| !output.mip_solution.is_null())
        {
            watch
                .reply
                .add_solution(std::slice::from_raw_parts(output.mip_solution, watch.columns));
        }
    }
}
