//! The 0-1 knapsack problem: fix most items by a bound, and solve for the rest.

use ottimo_core::Deadline;

use super::frontier::Frontier;

/// The most cells in the table of the dynamic program: 32 MB. Beyond it the frontier is used.
const MAX_CELLS: f64 = 4e6;
/// The relative margin by which a bound must fix an item, far above the rounding of its sums.
const MARGIN: f64 = 1e-12;

#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    pub(super) job: u32,
    pub(super) profit: f64,
    pub(super) weight: f64,
    /// The profit of a unit of weight.
    pub(super) rate: f64,
}

/// A solver, with the buffers that it reuses.
#[derive(Clone, Debug, Default)]
pub(super) struct Knapsack {
    items: Vec<Item>,
    table: Vec<f64>,
    frontier: Frontier,
    /// The jobs of the solution.
    pub(super) chosen: Vec<u32>,
}

impl Knapsack {
    /// Fills `chosen`, and returns how much more profit there may be: zero unless the problem is too
    /// hard to finish, or to finish by the `deadline`. `is_whole` says that all weights and the capacity
    /// are whole numbers.
    pub(super) fn solve(
        &mut self,
        profits: impl Iterator<Item = f64>,
        weights: &[f64],
        capacity: f64,
        is_whole: bool,
        deadline: &Deadline,
    ) -> f64 {
        self.chosen.clear();
        self.items.clear();
        for ((profit, &weight), job) in profits.zip(weights).zip(0..) {
            if profit > 0.0 && weight <= capacity {
                self.items.push(Item { job, profit, weight, rate: profit / weight });
            }
        }
        let Some(critical) = partition(&mut self.items, capacity) else {
            self.chosen.extend(self.items.iter().map(|item| item.job));
            return 0.0;
        };
        let room = self.reduce(critical, capacity);
        if is_whole && (self.items.len() + 1) as f64 * (room + 1.0) <= MAX_CELLS {
            pulp::Arch::new().dispatch(Tabulate(self, room as usize));
            return 0.0;
        }
        self.frontier.solve(&mut self.items, room, deadline, &mut self.chosen)
    }

    /// Fixes the items that would cost more to move than the greedy solution falls short of the linear
    /// bound (Dembo and Hammer 1980). Returns the room left for the others.
    fn reduce(&mut self, critical: usize, capacity: f64) -> f64 {
        let (taken, rest) = self.items.split_at(critical);
        let (profit, weight) =
            taken.iter().fold((0.0, 0.0), |sum, item| (sum.0 + item.profit, sum.1 + item.weight));
        let (rate, spare) = (rest[0].rate, capacity - weight);
        // The best single addition, or exchange for the critical item.
        let added = rest.iter().filter(|item| item.weight <= spare).map(|item| item.profit);
        let leaving = taken.iter().filter(|item| item.weight + spare >= rest[0].weight);
        let gain =
            added.chain(leaving.map(|item| rest[0].profit - item.profit)).fold(0.0, f64::max);
        let shortfall = rate * spare - gain + MARGIN * (profit + rate * capacity);
        let mut room = capacity;
        self.items.retain(|item| {
            let advantage = item.profit - rate * item.weight;
            if advantage > shortfall {
                self.chosen.push(item.job);
                room -= item.weight;
            }
            !(advantage.abs() > shortfall)
        });
        self.items.retain(|item| item.weight <= room);
        room.max(0.0)
    }
}

/// Moves the items that the greedy rule takes to the front, and returns the place of the first that
/// no longer fits, if any. Nothing is sorted (Balas and Zemel 1980).
fn partition(items: &mut [Item], mut room: f64) -> Option<usize> {
    let (mut low, mut high) = (0, items.len());
    while low < high {
        let middle = (high - low) / 2;
        let (better, pivot, _) =
            items[low..high].select_nth_unstable_by(middle, |a, b| b.rate.total_cmp(&a.rate));
        let weight = better.iter().map(|item| item.weight).sum::<f64>();
        if weight > room {
            high = low + middle;
        } else if weight + pivot.weight > room {
            return Some(low + middle);
        } else {
            room -= weight + pivot.weight;
            low += middle + 1;
        }
    }
    (low < items.len()).then_some(low)
}

/// Bellman's recursion for a whole room. Row `k` holds the best profit of the first `k` items.
struct Tabulate<'a>(&'a mut Knapsack, usize);

impl pulp::WithSimd for Tabulate<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let Self(Knapsack { items, table, chosen, .. }, mut room) = self;
        let width = room + 1;
        table.resize(table.len().max((items.len() + 1) * width), 0.0);
        table[..width].fill(0.0);
        let mut to_come: usize = items.iter().map(|item| item.weight as usize).sum();
        for (k, item) in items.iter().enumerate() {
            let (old, new) = table[k * width..][..2 * width].split_at_mut(width);
            let weight = item.weight as usize;
            to_come -= weight;
            // The way back from the full room never gets below `first`.
            let first = room.saturating_sub(to_come);
            let fits = first.max(weight);
            new[first..fits].copy_from_slice(&old[first..fits]);
            for ((new, &without), rest) in
                new[fits..].iter_mut().zip(&old[fits..]).zip(&old[fits - weight..])
            {
                let with = rest + item.profit;
                *new = if with > without { with } else { without };
            }
        }
        for (k, item) in items.iter().enumerate().rev() {
            if table[(k + 1) * width + room] > table[k * width + room] {
                chosen.push(item.job);
                room -= item.weight as usize;
            }
        }
    }
}
