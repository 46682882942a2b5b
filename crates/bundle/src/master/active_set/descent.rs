//! The Newton steps on the weights of the base.

use ottimo_core::kernels;

use super::ActiveSet;
use super::ray::Ray;
use crate::bundle::{Bundle, Role};
use crate::master::{Problem, clamp};
use crate::slope::combine;

/// Steps that only move variables on or off their bounds, before the gradient is computed afresh.
const MAX_CROSSINGS: usize = 50;
/// A Newton step whose best length is further than this from 1 shows an inexact factor.
const NEWTON_SLACK: f64 = 1e-4;

impl ActiveSet {
    /// Minimizes over the weights of the base, dropping those that reach zero. Returns false if the
    /// dual is unbounded.
    pub(super) fn descend(&mut self, bundle: &mut Bundle, problem: &Problem<'_>) -> bool {
        let mut crossings = 0;
        while self.pivots_left > 0 && crossings < MAX_CROSSINGS && !self.is_stationary(bundle) {
            self.pivots_left -= 1;
            let size = self.base.members.len();
            // Each variable that the last pivot took to or from a bound cost a pass over the factor.
            let passes = 1 + self.switches.len().min(size);
            if problem.timer.is_up_after((size + 1) * (passes * size + self.z.len()))
                || problem.timer.total() > problem.work_limit
            {
                self.pivots_left = 0;
            }
            self.direction.clear();
            self.direction.extend(self.base.gradient.iter().map(|gradient| -gradient / problem.t));
            self.base.factor.solve(&mut self.direction);
            let slope = kernels::dot(&self.direction, &self.base.gradient);
            if !(slope < 0.0 && slope.is_finite()) {
                break;
            }
            let (limit, blocker) = self.ratio_test(bundle);
            let mut length = 0.0;
            if limit > 0.0 {
                self.change.fill(0.0);
                let differences = self.base.members.iter().map(|member| &member.difference);
                combine(self.direction.iter().copied().zip(differences), &mut self.change);
                length = Ray { problem, z: &self.z, change: &self.change, step: &self.step, slope }
                    .minimize(limit);
                if length.is_infinite() {
                    // Where the constraints are known to be consistent, only rounding gave a slope.
                    return problem.ceiling.is_infinite();
                }
                self.move_weights(bundle, length);
            }
            let is_blocked = length == limit;
            if is_blocked {
                bundle[blocker].weight = 0.0;
            }
            let is_smooth = limit == 0.0 || self.advance(bundle, problem, length);
            if is_blocked {
                self.base.leave(bundle, blocker);
                self.changes += 1;
            } else if is_smooth {
                if (length - 1.0).abs() > NEWTON_SLACK && self.changes > self.base.members.len() {
                    self.rebuild(bundle, problem);
                }
                self.base.gradient.fill(0.0);
                break;
            } else {
                crossings += 1;
            }
        }
        true
    }

    /// The longest step along the direction that keeps all weights from going negative, and the cut
    /// that limits it.
    fn ratio_test(&mut self, bundle: &Bundle) -> (f64, usize) {
        let components = || self.base.members.iter().map(|member| bundle[member.slot].component());
        components().flatten().for_each(|component| self.key_direction[component] = 0.0);
        for (component, amount) in components().zip(&self.direction) {
            component.into_iter().for_each(|component| self.key_direction[component] -= amount);
        }
        let members =
            self.base.members.iter().map(|member| member.slot).zip(self.direction.iter().copied());
        let keys = components()
            .flatten()
            .map(|component| (self.base.keys[component], self.key_direction[component]));
        members.chain(keys).fold((f64::INFINITY, 0), |least, (slot, amount)| {
            let weight = bundle[slot].weight;
            if amount < 0.0 && weight < -amount * least.0 {
                (weight / -amount, slot)
            } else {
                least
            }
        })
    }

    fn move_weights(&mut self, bundle: &mut Bundle, length: f64) {
        for (member, amount) in self.base.members.iter().zip(&self.direction) {
            bundle[member.slot].weight = (bundle[member.slot].weight + length * amount).max(0.0);
            if let Role::Minorant(component) = bundle[member.slot].role {
                let key = &mut bundle[self.base.keys[component]];
                key.weight = (key.weight
                    + length * std::mem::take(&mut self.key_direction[component]))
                .max(0.0);
            }
        }
    }

    /// Moves the aggregate by `length` times the change, and brings the step, the gradient and the
    /// factor along. Returns whether the same variables are at a bound as before.
    pub(super) fn advance(&mut self, bundle: &Bundle, problem: &Problem<'_>, length: f64) -> bool {
        kernels::axpy(length, &self.change, &mut self.z);
        kernels::scale(1.0 - length, &mut self.base.gradient);
        self.switches.clear();
        let n = self.z.len();
        let (z, change, step, mask) =
            (&self.z[..n], &self.change[..n], &mut self.step[..n], &self.base.mask[..n]);
        let (metric, lower, upper) =
            (&problem.metric[..n], &problem.lower[..n], &problem.upper[..n]);
        for j in 0..n {
            let wish = -problem.t * metric[j] * z[j];
            let (new, is_free) =
                (clamp(wish, lower[j], upper[j]), (wish > lower[j]) & (wish < upper[j]));
            if (is_free != (mask[j] > 0.0)) | (!is_free & (new != step[j])) {
                self.switches.push((j, new - step[j] + length * problem.t * mask[j] * change[j]));
            }
            step[j] = new;
        }
        let mut is_sound = self.is_warm
            && (self.switches.len() <= 4 || self.switches.len() <= self.base.switches_a_rebuild());
        // Freeing variables first keeps the matrix as far from singular as it can be.
        for freeing in [true, false] {
            for &(j, jump) in &self.switches {
                let is_free = self.step[j] > lower[j] && self.step[j] < upper[j];
                if is_sound && is_free == freeing {
                    is_sound = self.base.switch(j, if is_free { metric[j] } else { 0.0 }, jump);
                }
            }
        }
        self.changes += self.switches.len();
        if !is_sound {
            self.rebuild(bundle, problem);
        }
        self.switches.is_empty()
    }

    fn rebuild(&mut self, bundle: &Bundle, problem: &Problem<'_>) {
        for (j, &step) in self.step.iter().enumerate() {
            self.base.mask[j] = if step > problem.lower[j] && step < problem.upper[j] {
                problem.metric[j]
            } else {
                0.0
            };
        }
        self.base.least_weight = problem.metric.iter().copied().fold(f64::MAX, f64::min);
        (self.is_warm, self.changes) = (self.base.rebuild(bundle, problem.timer), 0);
        self.base.refresh_gradient(bundle, &self.step);
        if !self.is_warm {
            self.pivots_left = 0;
        }
    }
}
