//! The convex methods. One line here puts a method into every convex suite.

use std::cell::RefCell;
use std::rc::Rc;

use ottimo_auto::{Options, Report, solver};
use ottimo_core::{Error, Limits, Status};
use ottimo_oracle::Oracle;

/// A solver on its defaults: it takes the oracle, the start, the tolerance and the limits.
pub type Solve = Rc<dyn Fn(&mut dyn Oracle, &[f64], f64, Limits) -> Result<Outcome, Error>>;

/// What the reports of all convex methods have in common.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// How the run ended.
    pub status: Status,
    /// The best point.
    pub point: Vec<f64>,
    /// Its value.
    pub value: f64,
    /// The gap of the certificate.
    pub gap: f64,
    /// Whether that gap is proven.
    pub gap_is_proven: bool,
    /// The proven lower bound.
    pub lower_bound: Option<f64>,
    /// The recovered primal.
    pub primal: Vec<f64>,
}

impl From<Report> for Outcome {
    fn from(report: Report) -> Self {
        let certificate = report.certificate();
        Self {
            status: report.status(),
            point: report.point().to_vec(),
            value: report.value(),
            gap: certificate.gap(),
            gap_is_proven: certificate.gap_is_proven(),
            lower_bound: certificate.lower_bound(),
            primal: certificate.primal().to_vec(),
        }
    }
}

/// A registered method.
#[derive(Clone)]
pub struct Method {
    /// Its name on the command line.
    pub name: &'static str,
    /// Runs it.
    pub solve: Solve,
    /// Whether it needs a compact domain.
    pub needs_box: bool,
}

impl From<ottimo_auto::Method> for Method {
    fn from(method: ottimo_auto::Method) -> Self {
        let solve = move |oracle: &mut dyn Oracle, start: &[f64], tolerance, limits| {
            let mut run =
                solver(method).start_with(Options::new(tolerance, limits), oracle, start)?;
            Ok(run.finish(oracle).into())
        };
        let needs_box = method == ottimo_auto::Method::CuttingPlane;
        Self { name: method.name(), solve: Rc::new(solve), needs_box }
    }
}

/// The [`Method`](crate::convex::Method) with this name, for a solver that has the usual `tolerance`,
/// `limits` and `minimize`.
#[macro_export]
macro_rules! convex_method {
    ($name:literal, $solver:expr) => {
        $crate::convex::Method {
            name: $name,
            solve: std::rc::Rc::new(move |oracle, start, tolerance, limits| {
                Ok($solver.tolerance(tolerance).limits(limits).minimize(oracle, start)?.into())
            }),
            needs_box: false,
        }
    };
}

thread_local! {
    static REGISTERED: RefCell<Vec<Method>> = const { RefCell::new(Vec::new()) };
}

/// Adds `method` to every convex suite that this thread runs.
pub fn register(method: Method) {
    REGISTERED.with_borrow_mut(|methods| methods.push(method));
}

/// The methods that take any oracle, the default first.
pub fn methods() -> Vec<Method> {
    use ottimo_auto::Method::{Auto, PrimalDual};
    let all = ottimo_auto::Method::ALL.iter().copied();
    let own = all.filter(|method| !matches!(method, Auto | PrimalDual)).map(Method::from);
    // A method of your own goes here, as `convex_method!("name", solver),`.
    let added: Vec<Method> = vec![];
    REGISTERED
        .with_borrow(|registered| own.chain(added).chain(registered.iter().cloned()).collect())
}

/// The methods that need no compact domain.
pub(super) fn unconfined() -> Vec<Method> {
    methods().into_iter().filter(|method| !method.needs_box).collect()
}

/// The methods for a Lagrangian dual, the command's default first.
pub(super) fn for_duals() -> Vec<Method> {
    [vec![ottimo_auto::Method::Auto.into()], methods()].concat()
}

/// The methods for a Lagrangian dual that has a linear core.
pub(super) fn for_cores() -> Vec<Method> {
    [for_duals(), vec![primal_dual()]].concat()
}

pub(super) fn primal_dual() -> Method {
    ottimo_auto::Method::PrimalDual.into()
}

pub(super) fn names(methods: &[Method]) -> Vec<String> {
    methods.iter().map(|method| method.name.to_owned()).collect()
}
