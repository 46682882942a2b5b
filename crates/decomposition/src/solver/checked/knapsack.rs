//! The knapsack problem with whole and divisible items, by lists of undominated states (Nemhauser and
//! Ullmann 1969) that Dantzig's bound prunes.

/// The most states visited. Beyond it the problem is left to a solver that can stop with a gap.
const MAX_STATES: usize = 2_000_000;
/// A state is not pursued for a relative gain below this, which is the rounding of its sums.
pub(super) const ROUNDING: f64 = 1e-14;
const NO_CHOICE: usize = usize::MAX;

/// Its profit and weight are positive.
#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    pub(super) profit: f64,
    pub(super) weight: f64,
    pub(super) is_divisible: bool,
}

/// A choice among the whole items that have been decided.
#[derive(Clone, Copy)]
struct State {
    room: f64,
    profit: f64,
    /// The last item taken, as a place in the list of choices.
    choice: usize,
}

struct Search<'a> {
    items: &'a [Item],
    /// The divisible items among those that have been passed.
    divisible: Vec<usize>,
    /// The first item that has not been passed.
    next: usize,
    /// An item taken, and the choice before it.
    choices: Vec<(usize, usize)>,
    best_profit: f64,
    /// The share of each item in each solution that was the best so far.
    solutions: Vec<Vec<f64>>,
}

/// Solutions of rising profit, of which the last is optimal. `items` must be in the order of falling
/// profit by weight. `None` if the problem is too hard.
pub(super) fn solve(items: &[Item], room: f64) -> Option<Vec<Vec<f64>>> {
    let mut search = Search {
        items,
        divisible: Vec::new(),
        next: 0,
        choices: Vec::new(),
        best_profit: 0.0,
        solutions: Vec::new(),
    };
    let mut states = vec![State { room, profit: 0.0, choice: NO_CHOICE }];
    search.complete(states[0]);
    let (mut merged, mut visited) = (Vec::new(), 0);
    for (index, item) in items.iter().enumerate() {
        search.next = index + 1;
        if item.is_divisible {
            search.divisible.push(index);
            continue;
        }
        search.branch(index, &states, &mut merged);
        visited += merged.len();
        search.prune(&merged, &mut states);
        if states.is_empty() || visited > MAX_STATES {
            break;
        }
    }
    (visited <= MAX_STATES).then_some(search.solutions)
}

impl Search<'_> {
    /// The items that are still open, best first.
    fn open(&self) -> impl Iterator<Item = usize> {
        self.divisible.iter().copied().chain(self.next..self.items.len())
    }

    /// Merges the `states` with and without an item. Both lists fall in room and rise in profit.
    fn branch(&mut self, index: usize, states: &[State], merged: &mut Vec<State>) {
        let Item { profit, weight, .. } = self.items[index];
        let with = states.iter().take_while(|state| state.room >= weight);
        let mut with = with
            .map(|old| State { room: old.room - weight, profit: old.profit + profit, ..*old })
            .peekable();
        let mut without = states.iter().copied().peekable();
        merged.clear();
        loop {
            let is_first = |new: &State| {
                without.peek().is_none_or(|old| (new.room, new.profit) > (old.room, old.profit))
            };
            let taken = with.next_if(is_first);
            let Some(mut state) = taken.or_else(|| without.next()) else { return };
            if merged.last().is_none_or(|last| state.profit > last.profit) {
                if taken.is_some() {
                    self.choices.push((index, state.choice));
                    state.choice = self.choices.len() - 1;
                }
                merged.push(state);
            }
        }
    }

    /// Keeps the `candidates` whose linear bound is above the best profit, which they may also raise.
    fn prune(&mut self, candidates: &[State], kept: &mut Vec<State>) {
        let (mut best_profit, mut best_state) = (self.best_profit, None);
        let mut open = self.open().map(|index| self.items[index]).peekable();
        let (mut weight, mut profit) = (0.0, 0.0);
        kept.clear();
        for state in candidates.iter().rev() {
            while let Some(item) = open.next_if(|item| weight + item.weight <= state.room) {
                (weight, profit) = (weight + item.weight, profit + item.profit);
            }
            let (rate, is_divisible) = open
                .peek()
                .map_or((0.0, true), |item| (item.profit / item.weight, item.is_divisible));
            let bound = state.profit + profit + rate * (state.room - weight);
            let reached = if is_divisible { bound } else { state.profit + profit };
            if reached > best_profit * (1.0 + ROUNDING) {
                (best_profit, best_state) = (reached, Some(*state));
            }
            if bound > best_profit * (1.0 + ROUNDING) {
                kept.push(*state);
            }
        }
        drop(open);
        kept.reverse();
        best_state.into_iter().for_each(|state| self.complete(state));
    }

    /// Fills the room of a `state` greedily, which gives a new best solution.
    fn complete(&mut self, State { mut room, mut profit, mut choice }: State) {
        let mut shares = vec![0.0; self.items.len()];
        while let Some(&(index, earlier)) = self.choices.get(choice) {
            (shares[index], choice) = (1.0, earlier);
        }
        let limit = room;
        let mut weight = 0.0;
        for index in self.open() {
            let item = self.items[index];
            // The sum runs as in `prune`, so that an item which fits there fits here.
            shares[index] = match weight + item.weight <= limit {
                true => 1.0,
                false if item.is_divisible => room.max(0.0) / item.weight,
                false => 0.0,
            };
            weight += shares[index] * item.weight;
            (room, profit) = (limit - weight, profit + shares[index] * item.profit);
        }
        self.best_profit = profit;
        self.solutions.push(shares);
    }
}
