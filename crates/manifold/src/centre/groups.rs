//! Many small problems on the points of one cloud.

use ottimo_core::{Error, validate};
use rayon::prelude::*;

use super::Cloud;
use crate::Report;

/// Subsets of the rows of a [`Cloud`], which may overlap: the clusters of k-means, or the
/// neighbourhoods of a graph layer.
///
/// ```
/// use ottimo_manifold::{Cloud, Groups, Mean, PoincareBall};
///
/// let line = PoincareBall::new(1)?;
/// let cloud = Cloud::new(&line, &[-0.5, 0.9, 0.5])?;
/// let mut groups = Groups::from_labels(&[0, 1, 0], 2)?;
/// groups.push_weighted(&[0, 1], &[1.0, 0.0])?;
/// for (report, mean) in Mean::new().minimize_each(&cloud, &groups).into_iter().zip([0.0, 0.9, -0.5]) {
///     assert!((report?.point()[0] - mean).abs() < 1e-12);
/// }
/// # Ok::<(), ottimo_manifold::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Groups {
    /// The row and weight of each member, group after group.
    members: Vec<(usize, f64)>,
    ends: Vec<usize>,
}

impl Groups {
    /// No groups yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// `count` groups, where row `i` belongs to group `labels[i]`.
    pub fn from_labels(labels: &[usize], count: usize) -> Result<Self, Error> {
        let mut ends = Vec::new();
        validate::option("count", count, ends.try_reserve_exact(count).is_ok(), "within memory")?;
        ends.resize(count, 0);
        for (row, &label) in labels.iter().enumerate() {
            let unknown = || {
                Error::input(format!("row {row} has label {label}, but there are {count} groups"))
            };
            *ends.get_mut(label).ok_or_else(unknown)? += 1;
        }
        // Each entry becomes the start of its group, and moves to the end as members are placed.
        ends.iter_mut().fold(0, |start, size| start + std::mem::replace(size, start));
        let mut members = vec![(0, 1.0); labels.len()];
        for (row, &label) in labels.iter().enumerate() {
            members[ends[label]].0 = row;
            ends[label] += 1;
        }
        Ok(Self { members, ends })
    }

    /// Adds a group of these `rows`.
    pub fn push(&mut self, rows: &[usize]) {
        self.members.extend(rows.iter().map(|&row| (row, 1.0)));
        self.ends.push(self.members.len());
    }

    /// Adds a group of these `rows`, whose `weights` multiply those that they have in the cloud.
    pub fn push_weighted(&mut self, rows: &[usize], weights: &[f64]) -> Result<(), Error> {
        validate::length("the list of weights", weights.len(), rows.len())?;
        weights.iter().try_for_each(|weight| validate::non_negative("weights", *weight))?;
        self.members.extend(rows.iter().copied().zip(weights.iter().copied()));
        self.ends.push(self.members.len());
        Ok(())
    }

    pub(super) fn solve(
        &self,
        cloud: &Cloud<'_>,
        solve: &(dyn Fn(&Cloud<'_>) -> Result<Report, Error> + Sync),
    ) -> Vec<Result<Report, Error>> {
        let one = |(points, weights): &mut (Vec<f64>, Vec<f64>), group: usize| {
            let start = group.checked_sub(1).map_or(0, |previous| self.ends[previous]);
            points.clear();
            weights.clear();
            for &(row, weight) in &self.members[start..self.ends[group]] {
                let count = cloud.count();
                if row >= count {
                    return Err(Error::input(format!(
                        "it has row {row}, but the cloud has {count} rows"
                    )));
                }
                points.extend_from_slice(cloud.rows.point(row));
                weights.push(weight * cloud.rows.weight(row));
            }
            solve(&Cloud::weighted(cloud.manifold, points, weights)?)
        };
        let named = |buffers: &mut _, group| {
            one(buffers, group).map_err(|error| Error::input(format!("group {group}: {error}")))
        };
        (0..self.ends.len()).into_par_iter().map_init(Default::default, named).collect()
    }
}
