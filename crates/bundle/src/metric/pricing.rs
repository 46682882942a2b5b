//! Finding the cuts, constraints and bounds that a master in the metric has left out and needs.

use ottimo_core::kernels;

use super::rows::{Rows, Source};
use crate::bundle::Bundle;
use crate::master::{Problem, clamp};
use crate::slope::products;

/// The most cuts for each component, and the most bounds, that one round lets in.
const CUTS_A_ROUND: usize = 8;
const BOUNDS_A_ROUND: usize = 16;

/// The rows that are to enter, and the buffers that find them.
#[derive(Clone, Debug, Default)]
pub(super) struct Pricing {
    pub(super) entering: Vec<Source>,
    /// By slot: whether it is no row yet, and its value at the step.
    is_absent: Vec<bool>,
    values: Vec<f64>,
    /// The model of each component at the step.
    levels: Vec<f64>,
    violations: Vec<(f64, Source)>,
}

impl Pricing {
    /// Lists the elements that have a weight or are new, which every master starts with.
    pub(super) fn list_active(&mut self, rows: &Rows, bundle: &Bundle) {
        self.mark(rows, bundle);
        let active = bundle.iter().filter(|(slot, element)| {
            self.is_absent[*slot] && (element.weight > 0.0 || element.idle == 0)
        });
        self.entering.extend(active.map(|(slot, _)| source(bundle, slot)));
    }

    /// Lists what the `step` violates most. Bounds are measured in these `units`. Returns how many of them
    /// it violates.
    pub(super) fn list_violated(
        &mut self,
        rows: &Rows,
        bundle: &Bundle,
        problem: &Problem<'_>,
        step: &[f64],
        units: &[f64],
    ) -> usize {
        self.mark(rows, bundle);
        self.values.resize(bundle.slots(), 0.0);
        self.levels.clear();
        self.levels.resize(bundle.components(), 0.0);
        let priced =
            bundle.iter().filter(|(slot, element)| self.is_absent[*slot] || element.weight > 0.0);
        products(priced.map(|(slot, element)| (slot, &element.slope)), step, |slot, product| {
            self.values[slot] = bundle[slot].height + product;
            if let Some(component) = bundle[slot].component() {
                self.levels[component] += bundle[slot].weight * self.values[slot];
            }
        });
        let model = self.levels.iter().sum::<f64>() + kernels::dot(problem.linear, step);
        let allowed =
            problem.accuracy * (problem.reference - model).max(0.0) / self.levels.len() as f64;
        for (slot, element) in bundle.iter().filter(|(slot, _)| self.is_absent[*slot]) {
            let level =
                element.component().map_or(0.0, |component| self.levels[component] + allowed);
            if self.values[slot] > level {
                self.violations.push((self.values[slot] - level, source(bundle, slot)));
            }
        }
        self.take_worst(CUTS_A_ROUND * bundle.components());

        for (variable, &entry) in step.iter().enumerate() {
            let beyond = entry - clamp(entry, problem.lower[variable], problem.upper[variable]);
            let bound = Source::Bound { variable, is_upper: beyond > 0.0 };
            if beyond != 0.0 && rows.sources().all(|row| row != bound) {
                self.violations.push((beyond.abs() / units[variable], bound));
            }
        }
        let bounds = self.violations.len();
        self.take_worst(BOUNDS_A_ROUND);
        bounds
    }

    fn mark(&mut self, rows: &Rows, bundle: &Bundle) {
        self.entering.clear();
        self.is_absent.clear();
        self.is_absent.resize(bundle.slots(), true);
        for source in rows.sources() {
            if let Source::Element { slot, .. } = source {
                self.is_absent[slot] = false;
            }
        }
    }

    fn take_worst(&mut self, most: usize) {
        self.violations.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.entering.extend(self.violations.drain(..).take(most).map(|violation| violation.1));
    }
}

fn source(bundle: &Bundle, slot: usize) -> Source {
    Source::Element { slot, fingerprint: bundle[slot].fingerprint }
}
