//! The base of the active-set method: the cuts that may have a weight, and their factor.

use ottimo_oracle::Change;

use super::factor::Factor;
use crate::bundle::Bundle;
use crate::master::Timer;
use crate::slope::{Slope, products};

/// A key whose slope is this many times longer than that of its component's heaviest cut would
/// drown the differences in rounding.
const KEY_IMBALANCE: f64 = 1e3;

/// A cut of the base that is not a key.
#[derive(Clone, Debug, Default)]
pub(super) struct Member {
    pub(super) slot: usize,
    /// Its slope less its key's.
    pub(super) difference: Slope,
}

/// One cut of each component is its *key*, and takes the weight that the other *members* leave. That
/// eliminates the simplex constraints: what remains is the Gram matrix of the members' differences
/// from their keys, over the variables that are not at a bound. It has at most one row a variable,
/// however many components there are. Constraints are members without a key.
#[derive(Clone, Debug, Default)]
pub(super) struct Base {
    pub(super) keys: Vec<usize>,
    pub(super) members: Vec<Member>,
    /// The derivative of the dual objective by each member's weight.
    pub(super) gradient: Vec<f64>,
    /// The weight of each variable in the Gram matrix: zero at a bound.
    pub(super) mask: Vec<f64>,
    /// The least weight that a free variable can have.
    pub(super) least_weight: f64,
    pub(super) factor: Factor,
    contains: Vec<bool>,
    spare: Vec<Member>,
    column: Vec<f64>,
    zeros: Vec<f64>,
}

impl Base {
    /// Starts again from the cuts that have a weight, with the heaviest of each component as key. Returns
    /// false if the `timer` has cut that short.
    pub(super) fn rebuild(&mut self, bundle: &Bundle, timer: &Timer) -> bool {
        self.spare.append(&mut self.members);
        self.gradient.clear();
        self.factor.clear();
        self.zeros.resize(self.mask.len(), 0.0);
        self.contains.clear();
        self.contains.resize(bundle.slots(), false);
        self.keys.clear();
        for group in &bundle.groups()[..bundle.components()] {
            let key = heaviest(bundle, group);
            self.keys.push(key.unwrap_or(usize::MAX));
            key.into_iter().for_each(|key| self.contains[key] = true);
        }
        for (slot, element) in bundle.iter() {
            if element.weight > 0.0 && !self.contains[slot] {
                if timer.is_up_after(self.members.len().pow(2) / 2) {
                    return false;
                }
                self.enter(bundle, slot, 0.0);
            }
        }
        true
    }

    pub(super) fn contains(&self, slot: usize) -> bool {
        self.contains.get(slot) == Some(&true)
    }

    #[inline]
    pub(super) fn key_of(&self, bundle: &Bundle, slot: usize) -> Option<usize> {
        bundle[slot].component().map(|component| self.keys[component])
    }

    pub(super) fn has_unfit_key(&self, bundle: &Bundle) -> bool {
        self.members.iter().any(|member| {
            let Some(key) = self.key_of(bundle, member.slot) else { return false };
            let (key, member) = (&bundle[key], &bundle[member.slot]);
            key.norm > KEY_IMBALANCE * member.norm && KEY_IMBALANCE * key.weight < member.weight
        })
    }

    /// Computes the gradient from the cuts' values at `step`.
    pub(super) fn refresh_gradient(&mut self, bundle: &Bundle, step: &[f64]) {
        for (place, member) in self.members.iter().enumerate() {
            let key_height = self.key_of(bundle, member.slot).map_or(0.0, |key| bundle[key].height);
            self.gradient[place] =
                key_height - bundle[member.slot].height - member.difference.dot(step);
        }
    }

    /// Makes `slot` a member.
    pub(super) fn enter(&mut self, bundle: &Bundle, slot: usize, gradient: f64) {
        let mut member = self.spare.pop().unwrap_or_default();
        member.slot = slot;
        let key = self.key_of(bundle, slot).map(|key| &bundle[key].slope);
        member.difference.set_difference(&bundle[slot].slope, key, &mut self.zeros);

        let masked = &mut self.zeros;
        member.difference.add_to(1.0, masked);
        masked.iter_mut().zip(&self.mask).for_each(|(entry, mask)| *entry *= mask);
        self.column.clear();
        let differences = self.members.iter().map(|other| &other.difference).enumerate();
        products(differences, masked, |_, product| self.column.push(product));
        let diagonal = member.difference.dot(masked);
        masked.fill(0.0);
        // A cut parallel to its key has no length of its own to measure a pivot by.
        let length = [member.difference.norm(), bundle[slot].norm]
            .into_iter()
            .find(|length| *length > 0.0)
            .unwrap_or(1.0);
        self.factor.append(
            &self.column,
            diagonal,
            diagonal.max(self.least_weight * length * length),
        );

        self.contains.resize(bundle.slots(), false);
        self.contains[slot] = true;
        self.members.push(member);
        self.gradient.push(gradient);
    }

    /// Takes `slot` out. If it is a key, the first member of its component becomes the key, since
    /// subtracting an earlier column leaves the factor triangular. A lone key stays.
    pub(super) fn leave(&mut self, bundle: &Bundle, slot: usize) {
        if !self.contains(slot) {
            return;
        }
        if let Some(place) = self.members.iter().position(|member| member.slot == slot) {
            self.contains[slot] = false;
            return self.remove(place);
        }
        let role = bundle[slot].role;
        let Some(first) = self.members.iter().position(|member| bundle[member.slot].role == role)
        else {
            return;
        };
        let key = self.members[first].slot;
        for place in first + 1..self.members.len() {
            let member = &mut self.members[place];
            if bundle[member.slot].role == role {
                member.difference.set_difference(
                    &bundle[member.slot].slope,
                    Some(&bundle[key].slope),
                    &mut self.zeros,
                );
                self.factor.subtract_column(first, place);
                self.gradient[place] -= self.gradient[first];
            }
        }
        self.keys[bundle[slot].component().expect("only a component has a key")] = key;
        self.contains[slot] = false;
        self.remove(first);
    }

    /// Gives `variable` a new weight in the Gram matrix, either from zero or to zero, and accounts in
    /// the gradient for a `jump` in its step. Returns false if the factor must be rebuilt.
    pub(super) fn switch(&mut self, variable: usize, weight: f64, jump: f64) -> bool {
        let old = std::mem::replace(&mut self.mask[variable], weight);
        self.column.clear();
        self.column.extend(self.members.iter().map(|member| member.difference.get(variable)));
        let root = (weight - old).abs().sqrt();
        for (entry, gradient) in self.column.iter_mut().zip(&mut self.gradient) {
            *gradient -= *entry * jump;
            *entry *= root;
        }
        self.factor.update((weight - old).signum(), &self.column)
    }

    /// How many [switches](Self::switch) cost as much as a rebuild.
    pub(super) fn switches_a_rebuild(&self) -> usize {
        /// Fetching a member's entry costs as much as this many entries of the factor.
        const FETCH: usize = 100;
        let size = self.members.len();
        (self.cost() / 2 + 4 * self.mask.len() + size * size / 6) / (size + FETCH)
    }

    /// The work of a pass over the members, in dense entries.
    pub(super) fn cost(&self) -> usize {
        self.members.iter().map(|member| member.difference.cost()).sum()
    }

    /// Follows a `change` of the variables that the bundle has already taken. Returns false if the
    /// factor must be rebuilt.
    pub(super) fn revise(&mut self, bundle: &Bundle, change: &Change) -> bool {
        if !change
            .removed()
            .iter()
            .all(|&variable| self.mask[variable] == 0.0 || self.switch(variable, 0.0, 0.0))
        {
            return false;
        }
        change.apply(&mut self.mask, 0.0);
        self.zeros.resize(self.mask.len(), 0.0);
        for member in &mut self.members {
            let key = bundle[member.slot]
                .component()
                .map(|component| &bundle[self.keys[component]].slope);
            member.difference.set_difference(&bundle[member.slot].slope, key, &mut self.zeros);
        }
        true
    }

    fn remove(&mut self, place: usize) {
        self.spare.push(self.members.remove(place));
        self.gradient.remove(place);
        self.factor.remove(place);
    }
}

fn heaviest(bundle: &Bundle, group: &[usize]) -> Option<usize> {
    group.iter().copied().max_by(|&a, &b| bundle[a].weight.total_cmp(&bundle[b].weight))
}
