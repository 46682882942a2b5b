//! Taking new cuts into a bundle of limited size: compression and aggregation (Barbarino 2.2).

use ottimo_core::kernels;
use ottimo_oracle::{Answer, Cut};

use super::frame::Frame;
use super::sites::{self, Sites};
use crate::bundle::{Bundle, Role};
use crate::master::ActiveSet;

/// The policy for the bundle's size, and its buffers.
#[derive(Clone, Debug, Default)]
pub(super) struct Compression {
    /// The most cuts held.
    capacity: usize,
    /// A cut goes after this many iterations without a weight, even if there is room.
    patience: u32,
    /// Whether a cut gives way to a lower one with the same slope, as it must if the function is not convex.
    pub(super) replaces_parallel_cuts: bool,
    primal_dimension: usize,
    offset: Vec<f64>,
    /// The cuts to insert: their rank, component, place in the answer and height.
    arrivals: Vec<(bool, usize, usize, f64)>,
    order: Vec<usize>,
}

impl Compression {
    pub(super) fn new(primal_dimension: usize) -> Self {
        Self { primal_dimension, ..Self::default() }
    }

    pub(super) fn set_limits(&mut self, capacity: usize, patience: u32) {
        (self.capacity, self.patience) = (capacity, patience);
    }

    /// Adds the cuts of `answer`, given at `point`, after making room for them. Returns their site.
    pub(super) fn admit(
        &mut self,
        bundle: &mut Bundle,
        active_set: &mut ActiveSet,
        answer: &Answer,
        point: &[f64],
        frame: &Frame,
        mut sites: Option<&mut Sites>,
    ) -> usize {
        let (centre, site) =
            (&frame.centre().x, sites.as_mut().map_or(0, |sites| sites.add(bundle, point)));
        self.offset.clear();
        self.offset.extend(point.iter().zip(centre).map(|(point, centre)| point - centre));
        let distance = kernels::norm(&self.offset);
        let magnitude = distance + kernels::norm(centre);
        for element in bundle.iter_mut() {
            element.idle = if element.weight > 0.0 { 0 } else { element.idle.saturating_add(1) };
        }
        self.arrivals.clear();
        for (index, component) in answer.components().iter().enumerate() {
            let highest = component.highest();
            for (place, cut) in component.cuts().iter().enumerate() {
                let height = cut.value() - cut.slope_dot(&self.offset);
                match bundle.find(role(index, cut), cut, height, magnitude) {
                    Some(slot) => {
                        let old = &mut bundle[slot];
                        (old.idle, old.site, old.blur) = (0, site, 0.0);
                        if self.replaces_parallel_cuts {
                            old.height = height;
                        }
                    }
                    None => {
                        let is_extra = !cut.is_feasibility()
                            && !highest.is_some_and(|highest| std::ptr::eq(highest, cut));
                        self.arrivals.push((is_extra, index, place, height));
                    }
                }
            }
        }
        self.compress(bundle, active_set);
        let essential = self.arrivals.iter().filter(|arrival| !arrival.0).count();
        let apart = |a: usize, b: usize| {
            let units = frame.scaling().own_units();
            sites
                .as_ref()
                .map_or(0.0, |sites| sites::distance(&sites.points()[a], &sites.points()[b], units))
        };
        while bundle.size() + essential > self.capacity && self.aggregate(bundle, active_set, apart)
        {
        }
        self.arrivals.sort_unstable_by_key(|&(is_extra, index, place, _)| (is_extra, index, place));
        for &(_, index, place, height) in
            self.arrivals.iter().take(self.capacity.saturating_sub(bundle.size()))
        {
            let cut = &answer.components()[index].cuts()[place];
            let slot = bundle.insert(role(index, cut), cut, height);
            (bundle[slot].site, bundle[slot].blur) = (site, 0.0);
            // Lowering the cut by its rounding keeps it valid at a distant centre.
            bundle[slot].height -= f64::EPSILON * distance * bundle[slot].norm;
        }
        site
    }

    /// Drops cuts without a weight, the longest idle first, as far as room or patience requires.
    fn compress(&mut self, bundle: &mut Bundle, active_set: &mut ActiveSet) {
        let excess = (bundle.size() + self.arrivals.len()).saturating_sub(self.capacity);
        let threshold = if excess > 0 { 0 } else { self.patience };
        self.order.clear();
        self.order.extend(
            bundle
                .iter()
                .filter(|(_, cut)| cut.is_cut() && cut.idle > threshold)
                .map(|(slot, _)| slot),
        );
        self.order.sort_unstable_by_key(|&slot| (std::cmp::Reverse(bundle[slot].idle), slot));
        for (rank, &slot) in self.order.iter().enumerate() {
            // A hole in the domain, unlike a piece of the function, is worth remembering for good.
            let has_expired =
                bundle[slot].idle > self.patience && bundle[slot].role != Role::Feasibility;
            if rank < excess || has_expired {
                active_set.release(bundle, slot);
                bundle.remove(slot);
            }
        }
    }

    /// Merges the two lightest weighted cuts of the role that has most. Returns false if no role has two. Two
    /// sites are so far `apart`.
    fn aggregate(
        &mut self,
        bundle: &mut Bundle,
        active_set: &mut ActiveSet,
        apart: impl Fn(usize, usize) -> f64,
    ) -> bool {
        let weighted = |group: &'_ Vec<usize>| {
            group.iter().filter(|&&slot| bundle[slot].is_cut() && bundle[slot].weight > 0.0).count()
        };
        let Some(group) = bundle.groups().iter().max_by_key(|group| weighted(group)) else {
            return false;
        };
        self.order.clear();
        self.order.extend(
            group.iter().filter(|&&slot| bundle[slot].is_cut() && bundle[slot].weight > 0.0),
        );
        self.order.sort_unstable_by(|&a, &b| bundle[a].weight.total_cmp(&bundle[b].weight));
        let [other, kept, ..] = self.order[..] else { return false };
        active_set.release(bundle, other);
        active_set.release(bundle, kept);
        let reach = bundle[other].blur + apart(bundle[kept].site, bundle[other].site);
        bundle[kept].blur = bundle[kept].blur.max(reach);
        bundle.merge(kept, other, self.primal_dimension);
        active_set.adopt(bundle, kept);
        true
    }
}

fn role(component: usize, cut: &Cut) -> Role {
    if cut.is_feasibility() { Role::Feasibility } else { Role::Minorant(component) }
}
