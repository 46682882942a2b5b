//! The laws of a line search.

use super::{Line, LineSearch, Verdict};
use crate::Error;

/// A search that has not ended after this many trials is taken to loop.
const PATIENCE: usize = 1000;

/// The value and the slope at a step.
type Profile = fn(f64) -> (f64, f64);

/// Functions on which a search must find a step.
const SOLVABLE: [(&str, Profile); 6] = [
    ("a parabola", |t| ((t - 1.0).powi(2), 2.0 * (t - 1.0))),
    ("a quartic", |t| ((t - 2.0).powi(4), 4.0 * (t - 2.0).powi(3))),
    ("a concave start", |t| ((t + 0.1).cos(), -(t + 0.1).sin())),
    ("a function that is NaN beyond 1", |t| (-4.0 * t - (1.0 - t).ln(), 1.0 / (1.0 - t) - 4.0)),
    ("an exponential that overflows", |t| (t.exp() - 3.0 * t, t.exp() - 3.0)),
    ("a decrease hidden by rounding", |t| (1e30 + (t - 1.0).powi(2), 2.0 * (t - 1.0))),
];

/// Functions on which a search need only end.
const HOPELESS: [(&str, Profile); 2] = [
    ("a falling straight line", |t| (-t, -1.0)),
    ("a function that is NaN after 0", |t| if t > 0.0 { (f64::NAN, 0.0) } else { (0.0, -1.0) }),
];

/// Checks the laws of a [`LineSearch`], from first trials that are too short, right and too long.
///
/// A search must end, try only positive finite steps, and accept only a finite trial that lowers
/// the value. It must find one on a smooth function that is bounded below, even where the function
/// is not finite beyond some step or rounding hides the decrease.
///
/// ```
/// use ottimo_core::line_search::{Armijo, check_line_search};
///
/// check_line_search(&Armijo::new())?;
/// # Ok::<(), ottimo_core::Error>(())
/// ```
pub fn check_line_search(search: &(impl LineSearch + ?Sized)) -> Result<(), Error> {
    search.validate()?;
    for (cases, solvable) in [(&SOLVABLE[..], true), (&HOPELESS[..], false)] {
        for (name, profile) in cases {
            for first_step in [1e-6, 1.0, 1e6] {
                check_case(search, *profile, first_step, solvable).map_err(|fault| {
                    Error::input(format!(
                        "the line search {fault}, on {name} with a first step of {first_step}"
                    ))
                })?;
            }
        }
    }
    Ok(())
}

fn check_case(
    search: &(impl LineSearch + ?Sized),
    profile: Profile,
    mut step: f64,
    solvable: bool,
) -> Result<(), &'static str> {
    let (value, slope) = profile(0.0);
    let mut line = Line::new(value, slope);
    for _ in 0..PATIENCE {
        let (value, slope) = profile(step);
        line.push(step, value, slope);
        match search.judge(&line) {
            Verdict::Try(next) if next > 0.0 && next.is_finite() => step = next,
            Verdict::Try(_) => return Err("tried a step that is not positive and finite"),
            Verdict::Accept if line.decreases(&line.latest(), 0.0) => return Ok(()),
            Verdict::Accept => return Err("accepted a step that does not lower the value"),
            Verdict::Fail | Verdict::Unbounded if solvable => return Err("found no step"),
            Verdict::Fail | Verdict::Unbounded => return Ok(()),
        }
    }
    Err("did not end")
}
