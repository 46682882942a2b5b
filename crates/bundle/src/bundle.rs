//! The cuts that a method keeps.

use ottimo_core::{Failure, kernels};
use ottimo_oracle::{Change, Constraint, Cut, Oracle, Sparse};

use crate::master::Timer;
use crate::slope::{self, Slope};

/// Slopes whose fingerprints agree to this, relative to their norm, are the same.
const SAME_SLOPE: f64 = 1e-14;
/// Heights that agree to this, relative to the size of their terms, differ by rounding alone.
const SAME_HEIGHT: f64 = 1e-12;

/// What a stored linear function stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// It lies below this component.
    Minorant(usize),
    /// The oracle says that it is not positive on the function's domain.
    Feasibility,
    /// One side of this constraint of the domain: never dropped, and not counted in the size.
    Constraint { index: usize, flipped: bool },
    /// The slot is unused.
    Vacant,
}

/// The linear function `height + slope . (x - centre)`.
#[derive(Clone, Debug)]
pub(crate) struct Element {
    pub(crate) role: Role,
    pub(crate) slope: Slope,
    pub(crate) norm: f64,
    pub(crate) height: f64,
    /// For a constraint, the sum of the sizes of its terms at the centre, as of the latest master.
    pub(crate) terms: f64,
    /// Its multiplier in the latest master problem.
    pub(crate) weight: f64,
    /// Iterations since it last had a weight, or was given by the oracle.
    pub(crate) idle: u32,
    /// If the model keeps the points of the cuts: the place of this one's, and for an aggregate how far
    /// from there its parts were taken, in own units.
    pub(crate) site: usize,
    pub(crate) blur: f64,
    pub(crate) fingerprint: f64,
    primal_indices: Vec<u32>,
    primal_values: Vec<f64>,
}

impl Element {
    pub(crate) fn component(&self) -> Option<usize> {
        if let Role::Minorant(component) = self.role { Some(component) } else { None }
    }

    pub(crate) fn primal(&self) -> Sparse<'_> {
        Sparse::new(&self.primal_indices, &self.primal_values)
    }

    /// Whether the oracle gave it, so that it counts in the bundle's size.
    pub(crate) fn is_cut(&self) -> bool {
        matches!(self.role, Role::Minorant(_) | Role::Feasibility)
    }
}

/// Elements in slots that keep their number, and their buffers when they are vacated.
#[derive(Clone, Debug)]
pub(crate) struct Bundle {
    slots: Vec<Element>,
    vacant: Vec<usize>,
    /// The slots of each component, and last those of all constraints.
    groups: Vec<Vec<usize>>,
    cuts: usize,
    /// A fixed irregular vector. A slope's product with it is its fingerprint.
    probe: Vec<f64>,
    zeros: Vec<f64>,
    primal_zeros: Vec<f64>,
}

impl std::ops::Index<usize> for Bundle {
    type Output = Element;
    #[inline]
    fn index(&self, slot: usize) -> &Element {
        &self.slots[slot]
    }
}

impl std::ops::IndexMut<usize> for Bundle {
    #[inline]
    fn index_mut(&mut self, slot: usize) -> &mut Element {
        &mut self.slots[slot]
    }
}

impl Bundle {
    pub(crate) fn new(dimension: usize, components: usize) -> Self {
        Self {
            slots: Vec::new(),
            vacant: Vec::new(),
            groups: vec![Vec::new(); components + 1],
            cuts: 0,
            probe: probe(dimension),
            zeros: vec![0.0; dimension],
            primal_zeros: Vec::new(),
        }
    }

    pub(crate) fn components(&self) -> usize {
        self.groups.len() - 1
    }

    /// The cuts held, without the domain's constraints.
    pub(crate) fn size(&self) -> usize {
        self.cuts
    }

    /// The elements held, with the domain's constraints.
    pub(crate) fn occupied(&self) -> usize {
        self.slots.len() - self.vacant.len()
    }

    /// Whether `slot` still has the slope with this `fingerprint`.
    pub(crate) fn holds(&self, slot: usize, fingerprint: f64) -> bool {
        self.slots[slot].role != Role::Vacant && self.slots[slot].fingerprint == fingerprint
    }

    /// One more than the largest slot number.
    pub(crate) fn slots(&self) -> usize {
        self.slots.len()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (usize, &Element)> {
        self.slots.iter().enumerate().filter(|(_, element)| element.role != Role::Vacant)
    }

    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Element> {
        self.slots.iter_mut().filter(|element| element.role != Role::Vacant)
    }

    /// The slots of each component, and last those of the feasibility cuts and constraints.
    pub(crate) fn groups(&self) -> &[Vec<usize>] {
        &self.groups
    }

    pub(crate) fn constraints(&self) -> &[usize] {
        &self.groups[self.components()]
    }

    /// The slot of a cut that makes this one, with this `height`, redundant. `magnitude` is the size
    /// of the points.
    pub(crate) fn find(&self, role: Role, cut: &Cut, height: f64, magnitude: f64) -> Option<usize> {
        let fingerprint = cut.slope_dot(&self.probe);
        self.groups[self.group(role)].iter().copied().find(|&slot| {
            let old = &self.slots[slot];
            (old.fingerprint - fingerprint).abs() <= SAME_SLOPE * old.norm
                && height - old.height <= SAME_HEIGHT * (height.abs() + old.norm * magnitude)
        })
    }

    pub(crate) fn insert(&mut self, role: Role, cut: &Cut, height: f64) -> usize {
        let slot = self.occupy(role, height);
        let element = &mut self.slots[slot];
        match cut.dense_slope() {
            Some(slope) => element.slope.set_dense(slope),
            None => element
                .slope
                .set_sparse(&[(1.0, cut.sparse_slope().unwrap_or_default())], &mut self.zeros),
        }
        element.primal_indices.extend_from_slice(cut.primal().indices());
        element.primal_values.extend_from_slice(cut.primal().values());
        self.measure(slot);
        slot
    }

    /// Adds a `slope` that is never looked for. In a bundle that has only been [cleared](Self::clear), its slot
    /// is the number [`occupied`](Self::occupied) before.
    pub(crate) fn push(&mut self, role: Role, slope: &[f64]) {
        let slot = self.occupy(role, 0.0);
        self.slots[slot].slope.set_dense(slope);
        self.slots[slot].norm = self.slots[slot].slope.norm();
    }

    /// Empties it for slopes of this `dimension`.
    pub(crate) fn clear(&mut self, dimension: usize) {
        self.iter_mut().for_each(|element| (element.role, element.weight) = (Role::Vacant, 0.0));
        self.groups.iter_mut().for_each(Vec::clear);
        self.vacant.clear();
        self.vacant.extend((0..self.slots.len()).rev());
        self.zeros.resize(dimension, 0.0);
        self.cuts = 0;
    }

    /// Replaces the domain's constraints. An equation becomes two inequalities.
    pub(crate) fn set_constraints(&mut self, constraints: &[Constraint], centre: &[f64]) {
        self.retain(Element::is_cut);
        for (index, constraint) in constraints.iter().enumerate() {
            for sign in constraint.sides() {
                let slot = self.occupy(Role::Constraint { index, flipped: sign < 0.0 }, 0.0);
                self.slots[slot].slope.set_sparse(&[(sign, constraint.terms())], &mut self.zeros);
                self.measure(slot);
            }
        }
        self.measure_constraints(constraints, centre);
    }

    /// Takes the heights of the domain's `constraints` from the `centre` itself. Heights that only followed
    /// its moves would add up the violations that each master forgives.
    pub(crate) fn measure_constraints(&mut self, constraints: &[Constraint], centre: &[f64]) {
        for &slot in &self.groups[self.groups.len() - 1] {
            if let Role::Constraint { index, flipped } = self.slots[slot].role {
                let excess =
                    constraints[index].terms().dot(centre) - constraints[index].right_side();
                self.slots[slot].height = if flipped { -excess } else { excess };
            }
        }
    }

    pub(crate) fn remove(&mut self, slot: usize) {
        let group = self.group(self.slots[slot].role);
        self.groups[group].retain(|&other| other != slot);
        self.cuts -= usize::from(self.slots[slot].is_cut());
        (self.slots[slot].role, self.slots[slot].weight) = (Role::Vacant, 0.0);
        self.vacant.push(slot);
    }

    pub(crate) fn retain(&mut self, mut keep: impl FnMut(&Element) -> bool) {
        for slot in 0..self.slots.len() {
            if self.slots[slot].role != Role::Vacant && !keep(&self.slots[slot]) {
                self.remove(slot);
            }
        }
    }

    /// Replaces two weighted cuts of one role by their aggregate, in slot `kept`. The solution of
    /// the master problem stays as it is.
    pub(crate) fn merge(&mut self, kept: usize, other: usize, primal_dimension: usize) {
        let [first, second] = self.slots.get_disjoint_mut([kept, other]).expect("the slots differ");
        let weight = first.weight + second.weight;
        let shares = [first.weight / weight, second.weight / weight];
        first.slope.add_to(shares[0], &mut self.zeros);
        second.slope.add_to(shares[1], &mut self.zeros);
        first.slope.take(&mut self.zeros);
        (first.height, first.weight) =
            (shares[0] * first.height + shares[1] * second.height, weight);

        let sum = &mut self.primal_zeros;
        if sum.len() != primal_dimension {
            *sum = vec![0.0; primal_dimension];
        }
        first.primal().add_to(shares[0], sum);
        second.primal().add_to(shares[1], sum);
        first.primal_indices.extend_from_slice(&second.primal_indices);
        first.primal_values.clear();
        first.primal_indices.retain(|&index| {
            let value = std::mem::take(&mut sum[index as usize]);
            first.primal_values.extend((value != 0.0).then_some(value));
            value != 0.0
        });
        self.measure(kept);
        self.remove(other);
    }

    /// Brings every cut to the oracle's new variables. The constraints must be set again. After a failure
    /// or an interruption, the cuts that it has not reached are dropped.
    pub(crate) fn revise(
        &mut self,
        change: &Change,
        oracle: &mut dyn Oracle,
        timer: &Timer,
    ) -> Result<(), Failure> {
        self.retain(Element::is_cut);
        let mut places = vec![Some(0); self.probe.len()];
        change.removed().iter().for_each(|&variable| places[variable] = None);
        places.iter_mut().flatten().zip(0..).for_each(|(place, index)| *place = index);
        self.probe = probe(oracle.dimension());
        self.zeros.resize(oracle.dimension(), 0.0);
        let mut added = vec![0.0; change.added()];
        let mut outcome = Ok(());
        for slot in 0..self.slots.len() {
            if self.slots[slot].role == Role::Vacant {
                continue;
            }
            if outcome.is_ok() && timer.is_up_after(added.len()) {
                outcome = timer.interruption().map_or(Ok(()), |cause| Err(cause.into()));
            }
            if outcome.is_ok() && !added.is_empty() {
                added.fill(0.0);
                outcome = oracle.extend(self.slots[slot].primal(), &mut added);
            }
            if outcome.is_ok() && !kernels::all_finite(&added) {
                outcome =
                    Err(Failure::new("the extension of a cut to the new variables is not finite"));
            }
            if outcome.is_err() {
                self.remove(slot);
                continue;
            }
            self.slots[slot].slope.revise(change, &places, &added);
            self.measure(slot);
        }
        outcome
    }

    /// Writes every slope for variables whose units have grown by `factors`.
    pub(crate) fn rescale(&mut self, factors: &[f64]) {
        for slot in 0..self.slots.len() {
            if self.slots[slot].role != Role::Vacant {
                self.slots[slot].slope.rescale(factors, &mut self.zeros);
                self.measure(slot);
            }
        }
    }

    /// Writes every height for a centre that has moved by `shift`.
    pub(crate) fn shift(&mut self, shift: &[f64]) {
        // Lowering each cut by its rounding keeps it valid after a long move.
        let rounding = f64::EPSILON * kernels::norm(shift);
        if rounding > 0.0 {
            for element in self.iter_mut() {
                element.height += element.slope.dot(shift) - rounding * element.norm;
            }
        }
    }

    /// Measures the terms of each constraint at the `centre`.
    pub(crate) fn size_constraints(&mut self, centre: &[f64]) {
        for &slot in &self.groups[self.groups.len() - 1] {
            let row = &mut self.slots[slot];
            row.terms = row.slope.entries().map(|(j, entry)| (entry * centre[j]).abs()).sum();
        }
    }

    /// Adds the weighted sum of the slopes to `slope`, and returns the weighted sum of the heights.
    pub(crate) fn aggregate(&self, slope: &mut [f64]) -> f64 {
        let weighted = || self.slots.iter().filter(|element| element.weight > 0.0);
        slope::combine(weighted().map(|element| (element.weight, &element.slope)), slope);
        weighted().fold(0.0, |height, element| height + element.weight * element.height)
    }

    /// Adds the weighted sum of the primal solutions to `primal`.
    pub(crate) fn recover(&self, primal: &mut [f64]) {
        for element in self.slots.iter().filter(|element| element.weight > 0.0) {
            element.primal().add_to(element.weight, primal);
        }
    }

    /// Makes the weights of each component add up to 1.
    pub(crate) fn normalize(&mut self) {
        for group in &self.groups[..self.groups.len() - 1] {
            let total: f64 = group.iter().map(|&slot| self.slots[slot].weight).sum();
            if total > 0.0 && total.is_finite() {
                group.iter().for_each(|&slot| self.slots[slot].weight /= total);
            } else if let Some(&highest) = group
                .iter()
                .max_by(|&&a, &&b| self.slots[a].height.total_cmp(&self.slots[b].height))
            {
                group.iter().for_each(|&slot| self.slots[slot].weight = f64::from(slot == highest));
            }
        }
    }

    fn group(&self, role: Role) -> usize {
        if let Role::Minorant(component) = role { component } else { self.components() }
    }

    fn occupy(&mut self, role: Role, height: f64) -> usize {
        let slot = self.vacant.pop().unwrap_or_else(|| {
            let (slope, primal_indices, primal_values) = Default::default();
            self.slots.push(Element {
                role,
                slope,
                norm: 0.0,
                height,
                terms: 0.0,
                weight: 0.0,
                idle: 0,
                site: 0,
                blur: 0.0,
                fingerprint: 0.0,
                primal_indices,
                primal_values,
            });
            self.slots.len() - 1
        });
        let group = self.group(role);
        self.groups[group].push(slot);
        let element = &mut self.slots[slot];
        (element.role, element.height, element.weight, element.idle) = (role, height, 0.0, 0);
        element.primal_indices.clear();
        element.primal_values.clear();
        self.cuts += usize::from(element.is_cut());
        slot
    }

    fn measure(&mut self, slot: usize) {
        let element = &mut self.slots[slot];
        (element.norm, element.fingerprint) =
            (element.slope.norm(), element.slope.dot(&self.probe));
    }
}

/// Numbers from 1 to 2 with no small integer relation among them.
fn probe(dimension: usize) -> Vec<f64> {
    let hash = |index| 1.0 + (kernels::scramble(index) >> 11) as f64 / (1u64 << 53) as f64;
    (0..dimension as u64).map(hash).collect()
}
