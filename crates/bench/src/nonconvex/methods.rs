//! The methods of the suite `nonconvex`.

use ottimo_broyden::Lbfgs;
use ottimo_core::{Error, Objective, Status};
use ottimo_local::Local;
use ottimo_oracle::try_from_fn;

use super::{WOLFE_BFGS, wolfe_bfgs};
use crate::convex::{self, MAX_CALLS, Task};
use crate::convex_method;

type Solve = dyn Fn(&mut dyn Objective, &Task) -> Result<Status, Error>;

pub(super) struct Method {
    pub(super) name: &'static str,
    pub(super) solve: Box<Solve>,
}

/// Each method on its defaults. The times of the peers are compared with those of the first.
pub(super) fn methods() -> Vec<Method> {
    vec![
        convex_method!("variable-metric", ottimo_bundle::VariableMetric::new().convex(false))
            .into(),
        Method::new("local", |f, task| {
            Ok(Local::new().limits(task.limits).minimize(f, &task.start)?.status())
        }),
        Method::new("lbfgs/kinks", |f, task| {
            Ok(Lbfgs::new().kinks(true).limits(task.limits).minimize(f, &task.start)?.status())
        }),
        convex_method!("proximal", ottimo_bundle::Proximal::new()).into(),
        Method::new(WOLFE_BFGS, |f, task| Ok(wolfe_bfgs::minimize(f, &task.start, MAX_CALLS))),
    ]
}

impl Method {
    fn new(
        name: &'static str,
        solve: impl Fn(&mut dyn Objective, &Task) -> Result<Status, Error> + 'static,
    ) -> Self {
        Self { name, solve: Box::new(solve) }
    }
}

impl From<convex::Method> for Method {
    fn from(method: convex::Method) -> Self {
        Self::new(method.name, move |f, task| {
            let mut oracle = try_from_fn(f.dimension(), |x, slope| f.evaluate(x, slope));
            Ok((method.solve)(&mut oracle, &task.start, task.tolerance, task.limits)?.status)
        })
    }
}
