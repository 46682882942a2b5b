//! A plan as users write it: with huge numbers that stand for "large", and in other units.

use ottimo_decomposition::{Blocks, Column, Model, Row, Sense};
use rand::RngExt;
use rand_pcg::Pcg64;

use super::plan::{Constraint, INFINITY, Kind, Plan, Variable};

#[derive(Debug)]
pub(super) struct Disguise {
    big_m: f64,
    penalty: f64,
    /// What stands for a missing bound.
    far: f64,
    /// The factor on the objective, which is negative in a maximization, and the constant that it includes.
    cost_factor: f64,
    pub(super) constant: f64,
    column_units: Vec<f64>,
    row_factors: Vec<f64>,
    /// The idle columns and rows that each block gains, so that it is too large for a tableau.
    padding: usize,
}

impl Disguise {
    /// A plan that is not bounded keeps its infinite bounds, and so its verdict.
    pub(super) fn random(plan: &Plan, is_bounded: bool, random: &mut Pcg64) -> Self {
        let [has_units, has_row_factors, has_cost_factor, has_far_bounds, has_constant, is_decimal] =
            [0.4, 0.3, 0.3, 0.25, 0.15, 0.3].map(|share| random.random_bool(share));
        let mut power =
            |is_used: bool, least: i32, most: i32| match random.random_range(least..=most) {
                _ if !is_used => 1.0,
                exponent if is_decimal => 10.0_f64.powi(exponent * 3 / 10),
                exponent => 2.0_f64.powi(exponent),
            };
        let of_column = |column: &Variable| power(has_units && column.kind == Kind::Real, -30, 20);
        let column_units: Vec<_> = plan.columns.iter().map(of_column).collect();
        // A decimal factor would round away the small part of a side that holds a big-M, and change the model.
        let of_row = |row: &Constraint| match row.switch {
            Some(_) => power(has_row_factors, -30, 20).log2().round().exp2(),
            None => power(has_row_factors, -30, 30),
        };
        let row_factors = plan.rows.iter().map(of_row).collect();
        let has_penalties = plan.columns.iter().any(|column| column.kind == Kind::Penalty);
        let cost_factor = power(has_cost_factor, -40, if has_penalties { 30 } else { 36 });
        let mut huge = |most: i32| 10.0_f64.powi(random.random_range(6..=most));
        Self {
            big_m: huge(12),
            penalty: huge(10),
            far: if has_far_bounds && is_bounded { huge(15) } else { INFINITY },
            constant: if has_constant { huge(12) } else { 0.0 },
            cost_factor: if random.random_bool(0.5) { cost_factor } else { -cost_factor },
            column_units,
            row_factors,
            padding: if random.random_bool(0.05) { 400 } else { 0 },
        }
    }

    pub(super) fn model(&self, plan: &Plan) -> (Model, Blocks) {
        let mut model =
            Model::new(if self.cost_factor > 0.0 { Sense::Minimize } else { Sense::Maximize });
        model.set_constant((self.cost_factor * self.constant).clamp(-1e19, 1e19)).unwrap();
        for (index, (own, unit)) in plan.columns.iter().zip(&self.column_units).enumerate() {
            let name = format!("x{index}");
            let column =
                if own.is_integer() { Column::integer(name) } else { Column::continuous(name) };
            let [lower, upper] = own.bounds.map(|end| end.clamp(-self.far, self.far) / unit);
            let cost = self.cost_factor * self.cost(plan, index) * unit;
            model.add_column(column.with_cost(cost).with_bounds(lower, upper)).unwrap();
        }
        let mut blocks = vec![Vec::new(); plan.blocks];
        for (index, (row, factor)) in plan.rows.iter().zip(&self.row_factors).enumerate() {
            let (terms, [lower, upper]) = row.with_big_m(self.big_m);
            let terms = terms.iter().map(|&(j, entry)| (j, factor * entry * self.column_units[j]));
            let name = format!("{}{index}", if row.block.is_some() { "own" } else { "link" });
            model.add_row(Row::between(name, terms, factor * lower, factor * upper)).unwrap();
            row.block.into_iter().for_each(|block| blocks[block].push(index));
        }
        blocks.iter_mut().for_each(|rows| self.pad(&mut model, rows));
        let blocks = Blocks::new(&model, blocks).unwrap();
        (model, blocks)
    }

    fn pad(&self, model: &mut Model, rows: &mut Vec<usize>) {
        let mut terms = rows.iter().flat_map(|&row| model.rows()[row].terms());
        let is_binary = |column: &Column| column.is_integer() && column.upper() == 1.0;
        let Some(&(mut last, _)) = terms.find(|term| is_binary(&model.columns()[term.0])) else {
            return;
        };
        for _ in 0..self.padding {
            let next = model.add_column(Column::continuous("idle").with_bounds(0.0, 5.0)).unwrap();
            rows.push(
                model.add_row(Row::at_most("idle", [(next, 1.0), (last, -1.0)], 1.0)).unwrap(),
            );
            last = next;
        }
    }

    /// A value of the objective of its `model`, in the plan's terms.
    pub(super) fn undo(&self, model: &Model, value: f64) -> f64 {
        (value - model.constant()) / self.cost_factor
    }

    /// The cost of the plan's point `x`, with the real price of the slacks. It is a little high, by what the
    /// referee's rounding may have saved.
    pub(super) fn cost_of(&self, plan: &Plan, x: &[f64]) -> f64 {
        let terms = x.iter().enumerate().map(|(column, x)| match plan.columns[column].kind {
            Kind::Penalty if *x < 1e-9 => 0.0,
            _ => self.cost(plan, column) * x,
        });
        terms.map(|term| term + 1e-9 * term.abs()).sum::<f64>() + 1e-8
    }

    fn cost(&self, plan: &Plan, column: usize) -> f64 {
        if plan.columns[column].kind == Kind::Penalty {
            self.penalty
        } else {
            plan.columns[column].cost
        }
    }
}
