//! Calling the crate `feasible`, so that neither a deadline nor a panic has to wait for it.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use feasible::{Interrupt, LinExpr, Model, Options, Outcome, Sense, Var};
use ottimo_core::Deadline;

use crate::program::Program;

/// How often the deadline is looked at.
const POLLING: Duration = Duration::from_millis(10);
/// How long an interrupted solve is waited for. After that it is left to end by itself.
const PATIENCE: Duration = Duration::from_millis(100);
/// A linear program with no more nonzeros than this ends within a tenth of a second, and needs no thread.
const QUICK: usize = 10_000;

/// The `program` without costs. Its columns are all real unless it is wanted `with_integers`.
pub(crate) fn model(program: &Program, with_integers: bool) -> Model {
    let mut model = Model::new(Sense::Minimize);
    for (&[lower, upper], &is_integer) in program.bounds.iter().zip(&program.is_integer) {
        let column = model.add_var((lower, upper), 0.0);
        model.set_integer(column, with_integers && is_integer);
    }
    for (entries, [lower, upper]) in program.rows() {
        let mut row = LinExpr::new();
        entries
            .iter()
            .for_each(|&(column, factor)| _ = row.add_term(Var::from_index(column), factor));
        model.add_constr(row, (lower, upper));
    }
    model
}

pub(crate) fn set_costs(model: &mut Arc<Model>, costs: &[f64]) {
    let model = Arc::make_mut(model);
    costs
        .iter()
        .enumerate()
        .for_each(|(column, &cost)| model.set_obj(Var::from_index(column), cost));
}

pub(crate) fn options() -> Options {
    Options::default().threads(1).concurrent(false)
}

/// `None` if the solver has failed, or has not stopped in time.
pub(crate) fn solve(model: &Arc<Model>, options: Options, deadline: &Deadline) -> Option<Outcome> {
    if deadline.has_passed() {
        return None;
    }
    if !model.has_integers() && model.num_nonzeros() <= QUICK {
        return panic::catch_unwind(AssertUnwindSafe(|| model.solve(&options))).ok()?.ok();
    }
    let (interrupt, (sender, receiver)) = (Interrupt::new(), mpsc::channel());
    let (model, options) = (model.clone(), options.interrupt(&interrupt));
    let work = move || {
        let outcome = model.solve(&options).ok();
        // The caller then owns the model alone again, and can change it without a copy.
        drop(model);
        _ = sender.send(outcome);
    };
    std::thread::Builder::new().spawn(work).ok()?;
    while !deadline.has_passed() {
        match receiver.recv_timeout(POLLING) {
            Err(RecvTimeoutError::Timeout) => {}
            outcome => return outcome.ok()?,
        }
    }
    interrupt.trigger();
    receiver.recv_timeout(PATIENCE).ok()?
}
