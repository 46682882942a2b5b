//! A small minimization with blocks, whose numbers are all tame. It marks those that a disguise may enlarge.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_pcg::Pcg64;

pub(super) const INFINITY: f64 = f64::INFINITY;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Real,
    Whole,
    /// An integer column without an upper bound. A row may limit it to this value.
    Open(Option<f64>),
    /// A slack whose price is as large as the disguise likes.
    Penalty,
}

#[derive(Clone, Debug)]
pub(super) struct Variable {
    pub(super) kind: Kind,
    pub(super) cost: f64,
    pub(super) bounds: [f64; 2],
}

#[derive(Clone, Debug)]
pub(super) struct Constraint {
    pub(super) terms: Vec<(usize, f64)>,
    pub(super) sides: [f64; 2],
    /// A binary column, and the value at which a big-M lifts the upper side.
    pub(super) switch: Option<(usize, f64)>,
    /// `None` for a linking row.
    pub(super) block: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Plan {
    pub(super) columns: Vec<Variable>,
    pub(super) rows: Vec<Constraint>,
    pub(super) blocks: usize,
}

impl Variable {
    pub(super) fn is_integer(&self) -> bool {
        matches!(self.kind, Kind::Whole | Kind::Open(_))
    }
}

impl Constraint {
    /// Its terms and sides with this big-M.
    pub(super) fn with_big_m(&self, big_m: f64) -> (Vec<(usize, f64)>, [f64; 2]) {
        let (mut terms, [lower, mut upper]) = (self.terms.clone(), self.sides);
        if let Some((column, lifted)) = self.switch {
            terms.push((column, if lifted == 1.0 { -big_m } else { big_m }));
            upper += (1.0 - lifted) * big_m;
        }
        (terms, [lower, upper])
    }
}

impl Plan {
    /// Most plans are feasible and bounded.
    pub(super) fn random(random: &mut Pcg64) -> Self {
        let traits = [0.5, 0.4, 0.3, 0.15].map(|share| random.random_bool(share));
        let [has_switches, has_penalties, has_open_integers, has_spread_costs] = traits;
        let mut draft = Draft { plan: Self::default(), point: Vec::new(), random };
        let count = *[0, 0, 0, 1, 2].choose(draft.random).unwrap();
        let linking: Vec<_> = (0..count).map(|_| draft.any_column()).collect();
        for block in 0..draft.random.random_range(2..=4) {
            draft.block(block, &linking, has_switches, has_open_integers);
        }
        (0..draft.random.random_range(0..=2)).for_each(|_| _ = draft.any_column());
        for _ in 0..draft.random.random_range(1..=3) {
            let all = 0..draft.point.len();
            let columns: Vec<_> = all.filter(|_| draft.random.random_bool(0.5)).collect();
            draft.row(&columns, None);
        }
        let Draft { mut plan, random, .. } = draft;
        if random.random_bool(0.15) {
            plan.add_twin(*[0.0, 1e-9, 1e-3].choose(random).unwrap());
        }
        let (row, shift) = (random.random_range(0..plan.rows.len()), random.random_range(-60..=60));
        if random.random_bool(0.2) && plan.rows[row].terms.len() > 1 {
            plan.rows[row].sides = plan.rows[row].sides.map(|side| side + f64::from(shift) / 2.0);
        }
        for column in plan.columns.iter_mut().filter(|_| has_spread_costs) {
            column.cost *= 10.0_f64.powi(random.random_range(-3..=1));
        }
        (0..plan.rows.len()).filter(|_| has_penalties).for_each(|row| plan.add_slack(row, random));
        plan
    }

    /// Copies the first block, and changes one cost by this share.
    fn add_twin(&mut self, difference: f64) {
        let is_own = |row: &&Constraint| row.block == Some(0);
        let mut rows: Vec<_> = self.rows.iter().filter(is_own).cloned().collect();
        let mut copies = std::collections::BTreeMap::new();
        for row in &mut rows {
            row.block = Some(self.blocks);
            let switch = row.switch.iter_mut().map(|switch| &mut switch.0);
            for column in row.terms.iter_mut().map(|term| &mut term.0).chain(switch) {
                *column = *copies.entry(*column).or_insert_with(|| {
                    self.columns.push(self.columns[*column].clone());
                    self.columns.len() - 1
                });
            }
        }
        for row in self.rows.iter_mut().filter(|row| row.block.is_none()) {
            let copied = row.terms.iter().filter_map(|term| Some((*copies.get(&term.0)?, term.1)));
            let copied: Vec<_> = copied.collect();
            row.terms.extend(copied);
        }
        self.columns.last_mut().unwrap().cost *= 1.0 + difference;
        self.rows.extend(rows);
        self.blocks += 1;
    }

    fn add_slack(&mut self, row: usize, random: &mut Pcg64) {
        let is_limit = self.rows[row].terms.len() == 1;
        for (side, sign) in self.rows[row].sides.into_iter().zip([1.0, -1.0]) {
            if side.is_finite() && !is_limit && random.random_bool(0.5) {
                self.columns.push(Variable {
                    kind: Kind::Penalty,
                    cost: 0.0,
                    bounds: [0.0, INFINITY],
                });
                self.rows[row].terms.push((self.columns.len() - 1, sign));
            }
        }
    }
}

struct Draft<'a> {
    plan: Plan,
    /// A point that every row admits.
    point: Vec<f64>,
    random: &'a mut Pcg64,
}

impl Draft<'_> {
    fn whole(&mut self, range: std::ops::RangeInclusive<i32>) -> f64 {
        self.random.random_range(range).into()
    }

    fn add(&mut self, kind: Kind, cost: f64, bounds: [f64; 2], value: f64) -> usize {
        self.point.push(value);
        self.plan.columns.push(Variable { kind, cost, bounds });
        self.point.len() - 1
    }

    fn any_column(&mut self) -> usize {
        let (cost, value) = (self.whole(-9..=9), self.whole(0..=1));
        match self.random.random_range(0..12) {
            0..=2 | 9 => self.add(Kind::Whole, cost, [0.0, 1.0], value),
            3 => self.add(Kind::Whole, cost, [-1.0, 1.0], value),
            4 | 5 | 10 => self.add(Kind::Real, cost / 4.0, [-1.5, 6.0], value),
            6 | 11 => self.add(Kind::Real, cost.abs() + 0.3, [0.0, INFINITY], value),
            7 => self.add(Kind::Real, cost, [0.0, INFINITY], value),
            _ => self.add(Kind::Real, cost / 8.0, [-INFINITY, INFINITY], value),
        }
    }

    fn block(&mut self, block: usize, linking: &[usize], has_switches: bool, has_open: bool) {
        let mut columns: Vec<_> =
            (0..self.random.random_range(1..=2)).map(|_| self.any_column()).collect();
        columns.extend(linking.iter().filter(|_| self.random.random_bool(0.8)));
        for _ in 0..self.random.random_range(1..=2) {
            let column = match self.random.random_bool(0.6) {
                true if has_switches => self.switched(block),
                _ if has_open => self.open_integer(block),
                _ => self.any_column(),
            };
            columns.push(column);
        }
        (0..self.random.random_range(1..=3)).for_each(|_| self.row(&columns, Some(block)));
        self.plan.blocks += 1;
    }

    /// A real column that a binary one switches on or off.
    fn switched(&mut self, block: usize) -> usize {
        let (lifted, fixed_cost) = (self.whole(0..=1), self.whole(1..=60));
        let (cost, value) = (self.whole(-9..=30) / 4.0, self.whole(0..=7));
        let binary = self.add(Kind::Whole, (2.0 * lifted - 1.0) * fixed_cost, [0.0, 1.0], lifted);
        let column = self.add(Kind::Real, cost, [0.0, INFINITY], value);
        let (sides, switch) =
            ([-INFINITY, (1.0 - lifted) * self.whole(0..=2)], Some((binary, lifted)));
        self.plan.rows.push(Constraint {
            terms: vec![(column, 1.0)],
            sides,
            switch,
            block: Some(block),
        });
        let limit = value + self.whole(1..=9);
        self.limit(column, limit, block);
        column
    }

    fn open_integer(&mut self, block: usize) -> usize {
        let (cost, value) = (self.whole(-9..=9), self.whole(0..=2));
        let column = self.add(Kind::Open(None), cost, [0.0, INFINITY], value);
        if self.limit(column, 2.5, block) {
            self.plan.columns[column].kind = Kind::Open(Some(2.0));
        }
        column
    }

    /// Limits a column in its block, in a linking row, or only by its cost. Returns whether it was the first.
    fn limit(&mut self, column: usize, limit: f64, block: usize) -> bool {
        let (terms, sides) = (vec![(column, 2.0)], [-INFINITY, 2.0 * limit]);
        let place = self.random.random_range(0..3);
        match place {
            2 => self.plan.columns[column].cost = self.plan.columns[column].cost.abs() + 1.0,
            _ => self.plan.rows.push(Constraint {
                terms,
                sides,
                switch: None,
                block: (place == 0).then_some(block),
            }),
        }
        place == 0
    }

    fn row(&mut self, columns: &[usize], block: Option<usize>) {
        let mut terms: Vec<_> =
            columns.iter().map(|&column| (column, self.whole(-5..=7))).collect();
        terms.retain(|term| term.1 != 0.0);
        let activity: f64 = terms.iter().map(|&(column, factor)| factor * self.point[column]).sum();
        let [below, above] = [-0.5, 0.5].map(|step| activity + step * self.whole(0..=7));
        let sides = match self.random.random_range(0..8) {
            0 => [activity; 2],
            1 | 2 => [below, above],
            3..=5 => [below, INFINITY],
            _ => [-INFINITY, above],
        };
        if !terms.is_empty() {
            self.plan.rows.push(Constraint { terms, sides, switch: None, block });
        }
    }
}
