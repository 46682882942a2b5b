//! A last look far beyond the radius of the stopping test.

use super::Engine;
use crate::Stabilizer;

/// The probe is a step that predicts this many tolerances.
const AMBITION: f64 = 10.0;
/// The factor on the step between two masters, and their number.
const STRETCH: f64 = 100.0;
const MASTERS: i32 = 6;

impl Engine {
    /// Before convergence is claimed on an estimate, looks for a far step on which the model still
    /// promises a real gain, as it does along a variable in much larger units than the others. Returns
    /// whether it has left one in the model. There is one probe for each best value.
    pub(super) fn probe(&mut self, stabilizer: &dyn Stabilizer) -> bool {
        let (model, gauge) = (&mut self.model, &mut self.gauge);
        let (tolerance, mut weights) = (gauge.tolerance(), Vec::new());
        let is_settled = gauge.proven_gap() <= tolerance || gauge.best >= gauge.probed - tolerance;
        if is_settled || gauge.gap_at(STRETCH.powi(MASTERS)) <= AMBITION * tolerance {
            return false;
        }
        gauge.probed = gauge.best;
        model.save_aggregate(&mut weights);
        let (mut found, reach) = (false, model.reach);
        for _ in 0..MASTERS {
            let length = model.length;
            model.reach *= STRETCH;
            if found
                || model.solve(stabilizer, model.t * stabilizer.stretch(STRETCH)).is_err()
                || model.is_blurred()
            {
                break;
            }
            found = model.decrease > AMBITION * tolerance;
            // A step that a larger `t` no longer lengthens has reached the minimum of the model.
            if model.length <= 2.0 * length {
                break;
            }
        }
        model.reach = reach;
        model.keep_aggregate(&weights);
        found
    }
}
