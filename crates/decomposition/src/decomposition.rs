//! A model with its blocks, ready to become an oracle.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use ottimo_core::{Deadline, Error, Failure, validate};
use ottimo_model::{Blocks, Model, Row};

use crate::block::session::Session;
use crate::block::source::Source;
use crate::lagrangian::Lagrangian;
use crate::master::{Master, outside_columns};
use crate::presolve::lattice;
use crate::relaxation::{self, Point, Purpose, Relaxed};
use crate::solver::embedded::Embedded;
use crate::solver::interface::Solver;
use crate::structure::expansion::Expansion;
use crate::structure::piece::Piece;
use crate::unsolvable::heaviest;
use crate::{Dual, Starts, Term, Unsolvable, start};

/// A row without terms holds if its sides miss zero by less than this.
const EMPTY_ROW_TOLERANCE: f64 = 1e-9;

/// A model divided into subproblems. It tells what it has found, and makes the [`Dual`].
///
/// A block that falls into unconnected parts gives a subproblem for each. Identical subproblems are solved
/// once. A linking variable is copied into each of its blocks, and the ties of the copies are dualized.
#[must_use]
pub struct Decomposition<'a> {
    model: &'a Model,
    blocks: Blocks,
    expansion: Arc<Expansion>,
    pieces: Vec<Arc<Piece>>,
    /// The columns that are in no block.
    outside: Vec<usize>,
    /// The part of the terms outside the blocks.
    master: OnceLock<Result<Arc<Master>, Failure>>,
    solver: Arc<dyn Solver>,
    deadline: Deadline,
    has_trusted: Arc<AtomicBool>,
}

impl<'a> Decomposition<'a> {
    /// Divides the `model`. This solves nothing.
    pub fn new(model: &'a Model, blocks: &Blocks) -> Result<Self, Error> {
        if model.columns().is_empty() {
            return Err(Error::input("the model has no column"));
        }
        let expansion = Arc::new(Expansion::new(model, blocks)?);
        let pieces: Vec<_> = Piece::all(&expansion).into_iter().map(Arc::new).collect();
        Ok(Self {
            model,
            blocks: blocks.clone(),
            outside: outside_columns(&expansion, &pieces),
            expansion,
            pieces,
            master: OnceLock::new(),
            solver: Arc::new(Embedded::new()),
            deadline: Deadline::never(),
            has_trusted: Arc::default(),
        })
    }

    /// Sets the solver of the subproblems. Default: [`Embedded`].
    pub fn solver(self, solver: impl Solver + 'static) -> Self {
        Self { solver: Arc::new(solver), ..self }
    }

    /// Sets the deadline of the linear relaxation and of the choice of a start. Default: none.
    pub fn deadline(self, deadline: Deadline) -> Self {
        Self { deadline, ..self }
    }

    /// The number of distinct subproblems.
    pub fn subproblems(&self) -> usize {
        self.pieces.len()
    }

    /// The number of multipliers: one for each dualized row, and one for each copy of a linking variable.
    pub fn multipliers(&self) -> usize {
        self.expansion.multipliers
    }

    /// The number of columns that are in several blocks.
    pub fn linking_variables(&self) -> usize {
        self.expansion.hubs.len()
    }

    /// The number of columns that are in no block.
    pub fn master_only_variables(&self) -> usize {
        self.outside.partition_point(|&column| column < self.expansion.own_columns)
            - self.linking_variables()
    }

    /// Solves the linear relaxation, chooses a start, and returns the oracle. If the model turns out to be
    /// infeasible or unbounded, the failure holds an [`Unsolvable`].
    pub fn dual(&self) -> Result<Dual, Failure> {
        let (relaxed, mut start) = self.relax()?;
        let horizon = relaxed
            .optimum
            .as_ref()
            .map_or(f64::INFINITY, |(x, _)| self.expansion.sizes.horizon(x));
        let master = Master::new(&self.expansion, &self.outside, horizon)?;
        master.domain.clamp(&mut start);
        let sessions = (0..self.pieces.len()).map(|index| self.session(index, horizon)).collect();
        let lagrangian = Lagrangian::new(master.into(), sessions);
        let (expansion, outside, can_gain) =
            (self.expansion.clone(), self.outside.clone(), self.can_gain());
        let mut dual = Dual::new(expansion, outside, lagrangian, relaxed, start, can_gain);
        if can_gain && self.linking_variables() > 0 {
            dual.try_even_split(&self.deadline)?;
        }
        Ok(dual)
    }

    /// The number of [terms](Self::term).
    pub fn terms(&self) -> usize {
        1 + self.pieces.len()
    }

    /// One term of the dual, for a process that holds only some. Term 0 is all that lies outside the blocks,
    /// and each further one a subproblem.
    pub fn term(&self, index: usize) -> Result<Term, Failure> {
        validate::option("index", index, index < self.terms(), "below the number of terms")?;
        let session = index.checked_sub(1).map(|piece| self.session(piece, f64::INFINITY));
        Ok(Term::new(self.master()?, session, self.has_trusted.clone()))
    }

    /// Whether every value that its [terms](Self::term) have given so far is checked in full. If not, some rest
    /// on the bound of an outside MIP solver.
    pub fn are_terms_checked(&self) -> bool {
        !self.has_trusted.load(Ordering::Relaxed)
    }

    /// Solves the linear relaxation, and finds the points from which to start on a sum of [terms](Self::term).
    pub fn starts(&self) -> Result<Starts, Failure> {
        let (relaxed, mut duals) = self.relax()?;
        self.master()?.domain.clamp(&mut duals);
        let even =
            (self.linking_variables() > 0).then(|| start::split_evenly(&self.expansion, &duals));
        let lp_bound =
            relaxed.optimum.is_some().then(|| self.expansion.sense.bound(-relaxed.bound));
        Ok(Starts { lp_bound, points: [Some(duals), even].into_iter().flatten().collect() })
    }

    fn master(&self) -> Result<Arc<Master>, Failure> {
        let build = || {
            self.check_plain_faults()?;
            Master::new(&self.expansion, &self.outside, f64::INFINITY).map(Arc::new)
        };
        self.master.get_or_init(build).clone()
    }

    fn session(&self, piece: usize, horizon: f64) -> Session {
        let (expansion, solver) = (self.expansion.clone(), self.solver.clone());
        Session::new(Source { expansion, piece: self.pieces[piece].clone(), solver, horizon })
    }

    /// Whether integrality restricts any subproblem, or any bound outside them.
    fn can_gain(&self) -> bool {
        let columns = self.expansion.model.columns();
        let inside = self.pieces.iter().flat_map(|piece| piece.columns());
        inside.map(|&index| &columns[index]).any(|column| column.is_integer())
            || self.outside.iter().map(|&index| &columns[index]).any(|column| {
                lattice::attainable_bounds(column) != [column.lower(), column.upper()]
            })
    }

    /// Finds an integer column without a whole value, and an empty row that cannot hold.
    fn check_plain_faults(&self) -> Result<(), Unsolvable> {
        for (index, column) in self.model.columns().iter().enumerate() {
            let [lower, upper] = lattice::attainable_bounds(column);
            if lower > upper {
                return Err(Unsolvable::no_whole_value(self.model, index));
            }
        }
        let is_broken =
            |row: &Row| row.terms().is_empty() && row.violation(&[]) > EMPTY_ROW_TOLERANCE;
        let broken = self.model.rows().iter().position(is_broken);
        broken.map_or(Ok(()), |row| Err(self.conflict(row)))
    }

    fn conflict(&self, row: usize) -> Unsolvable {
        Unsolvable::infeasible_relaxation(row, self.model.rows()[row].name())
    }

    /// The solution of the linear relaxation, and the multipliers that its duals give.
    fn relax(&self) -> Result<(Point, Vec<f64>), Failure> {
        self.check_plain_faults()?;
        let relaxed =
            relaxation::solve(self.model, &self.expansion.sizes, Purpose::Start, &self.deadline);
        let point = match relaxed {
            Relaxed::Point(point) => point,
            Relaxed::Infeasible(weights) => {
                return Err(self.conflict(heaviest(&weights)).into());
            }
            Relaxed::Unbounded(gains) => {
                return Err(Unsolvable::unbounded(self.model, heaviest(&gains)).into());
            }
        };
        let multipliers = start::from_duals(&self.expansion, &self.blocks, &point.duals);
        Ok((point, multipliers))
    }
}

impl fmt::Debug for Decomposition<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decomposition")
            .field("multipliers", &self.multipliers())
            .field("subproblems", &self.subproblems())
            .finish_non_exhaustive()
    }
}
