//! Values and gradients of an objective, by differences if it has only values.

use ottimo_core::{Ledger, Objective, Status};

use crate::differences::{Differencer, Tape};
use crate::region::Region;
use crate::settings::Settings;

pub(crate) struct Function {
    pub(crate) region: Option<Region>,
    pub(crate) settings: Settings,
    /// There is none before the first gradient by differences.
    differencer: Option<Differencer>,
    /// The point of the work that is under way, and the values taken for it so far.
    x: Vec<f64>,
    values: Vec<f64>,
}

impl Function {
    pub(crate) fn new(settings: &Settings, region: Option<Region>) -> Self {
        let (x, values) = (Vec::new(), Vec::new());
        Self { region, settings: settings.clone(), differencer: None, x, values }
    }

    /// Returns the value at `x`, and writes the gradient. After an `Err`, the same call goes on where it
    /// stopped.
    pub(crate) fn evaluate(
        &mut self,
        x: &[f64],
        gradient: &mut [f64],
        f: &mut dyn Objective,
        ledger: &mut Ledger,
    ) -> Result<f64, Status> {
        if f.has_gradient() {
            return ledger.evaluate(|| f.evaluate(x, gradient));
        }
        self.replay(x, (f, ledger), |differencer, tape| {
            let value = tape.value(x)?;
            if value.is_finite() {
                tape.keep_if_first(x, value);
                differencer.gradient((x, value), gradient, tape)?;
            }
            Ok(value)
        })
    }

    /// The value of an objective without a gradient. If `evaluate` follows at `x`, it does not take it again.
    pub(crate) fn value(
        &mut self,
        x: &[f64],
        f: &mut dyn Objective,
        ledger: &mut Ledger,
    ) -> Result<f64, Status> {
        self.move_to(x);
        Tape::new(&mut self.values, self.region.as_ref(), f, ledger).value(x)
    }

    /// Whether a kink may have spoilt the differences at `x`.
    pub(crate) fn hides_a_kink(
        &mut self,
        x: &[f64],
        f: &mut dyn Objective,
        ledger: &mut Ledger,
    ) -> Result<bool, Status> {
        if f.has_gradient() {
            return Ok(false);
        }
        self.replay(x, (f, ledger), |differencer, tape| differencer.straddles_a_kink(x, tape))
    }

    pub(crate) fn differencer(&mut self) -> Option<&mut Differencer> {
        self.differencer.as_mut()
    }

    fn move_to(&mut self, x: &[f64]) {
        if self.x != x {
            self.values.clear();
            x.clone_into(&mut self.x);
        }
    }

    /// Does `work` from its beginning, with the values that an interrupted attempt has taken. The
    /// differencer learns only from work that is complete.
    fn replay<T>(
        &mut self,
        x: &[f64],
        (f, ledger): (&mut dyn Objective, &mut Ledger),
        work: impl FnOnce(&mut Differencer, &mut Tape<'_>) -> Result<T, Status>,
    ) -> Result<T, Status> {
        self.move_to(x);
        let Settings { differences, difference_steps, .. } = &self.settings;
        let new = || Differencer::new(*differences, difference_steps.as_deref(), x);
        let mut differencer = self.differencer.clone().unwrap_or_else(new);
        let tape = &mut Tape::new(&mut self.values, self.region.as_ref(), f, ledger);
        let result = work(&mut differencer, tape)?;
        self.differencer = Some(differencer);
        self.values.clear();
        Ok(result)
    }
}
