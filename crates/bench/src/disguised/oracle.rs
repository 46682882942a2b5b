//! A convex oracle in disguise.

use ottimo_core::{Error, Failure, kernels};
use ottimo_oracle::{Answer, Constraint, Domain, Oracle, Relation};

use super::Disguise;

/// An oracle with a fixed set of variables, seen through a [`Disguise`]. It gives no primal solutions.
pub struct Disguised<'a> {
    inner: &'a mut dyn Oracle,
    disguise: &'a Disguise,
    domain: Domain,
    linear: Option<Vec<f64>>,
    /// What the first component adds to its values: the offset, less the linear term at the origin.
    constant: f64,
    answer: Answer,
    magnitude: f64,
}

impl<'a> Disguised<'a> {
    /// `inner` in disguise. Each linear constraint is multiplied by its entry of `row_units`, if it
    /// has one, and `infinity` stands for the bounds that are missing.
    pub fn new(
        inner: &'a mut dyn Oracle,
        disguise: &'a Disguise,
        row_units: &[f64],
        infinity: f64,
    ) -> Result<Self, Error> {
        let original = inner.domain();
        let bounds = |bounds: &[f64], missing: f64| -> Vec<f64> {
            let hidden = bounds.iter().zip(disguise.hide(bounds));
            hidden.map(|(bound, hidden)| if bound.is_finite() { hidden } else { missing }).collect()
        };
        let (lower, upper) =
            (bounds(original.lower(), -infinity), bounds(original.upper(), infinity));
        let mut domain = Domain::boxed(&lower, &upper)?;
        for (index, row) in original.constraints().iter().enumerate() {
            domain = domain.with(hide_row(row, *row_units.get(index).unwrap_or(&1.0), disguise))?;
        }
        let linear = inner.linear_term().map(|linear| disguise.slope(disguise.scale, linear));
        let at_origin =
            linear.as_ref().map_or(0.0, |linear| kernels::dot(linear, &disguise.origin));
        let (constant, answer) = (disguise.offset - at_origin, Answer::new());
        Ok(Self { inner, disguise, domain, linear, constant, answer, magnitude: 0.0 })
    }

    /// The largest absolute value so far.
    pub fn magnitude(&self) -> f64 {
        self.magnitude
    }
}

fn hide_row(row: &Constraint, unit: f64, disguise: &Disguise) -> Constraint {
    let mut dense = vec![0.0; disguise.units.len()];
    row.terms().add_to(1.0, &mut dense);
    let slope = disguise.slope(unit, &dense);
    let right_side = unit * row.right_side() + kernels::dot(&slope, &disguise.origin);
    let terms = slope.into_iter().enumerate().filter(|term| term.1 != 0.0);
    match row.relation() {
        Relation::AtMost => Constraint::at_most(terms, right_side),
        Relation::AtLeast => Constraint::at_least(terms, right_side),
        _ => Constraint::equal(terms, right_side),
    }
}

impl Oracle for Disguised<'_> {
    fn dimension(&self) -> usize {
        self.domain.dimension()
    }

    fn evaluate(&mut self, y: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        let Disguise { units, scale, .. } = self.disguise;
        self.answer.request(answer.wants_components(), false);
        self.answer.ask(self.inner, &self.disguise.reveal(y))?;
        if self.answer.is_feasible() {
            self.magnitude = self.magnitude.max(self.disguise.value(self.answer.value()).abs());
        }
        for (index, original) in self.answer.components().iter().enumerate() {
            let component = answer.component(index);
            component.set_error(scale * original.error());
            for original in original.cuts() {
                let (cut, factor, constant) = match original.is_feasibility() {
                    true => (component.feasibility_cut(), 1.0, 0.0),
                    false => {
                        (component.cut(), *scale, if index == 0 { self.constant } else { 0.0 })
                    }
                };
                cut.set_value(factor * original.value() + constant);
                match original.sparse_slope().filter(|_| !self.disguise.is_rotated()) {
                    Some(slope) => {
                        slope.iter().for_each(|(j, g)| cut.add_slope(j, factor * units[j] * g));
                    }
                    None => {
                        let slope = cut.slope_mut();
                        original.add_slope_to(1.0, slope);
                        let hidden = self.disguise.slope(factor, slope);
                        slope.copy_from_slice(&hidden);
                    }
                }
            }
        }
        Ok(())
    }

    fn components(&self) -> usize {
        self.inner.components()
    }

    fn linear_term(&self) -> Option<&[f64]> {
        self.linear.as_deref()
    }

    fn domain(&self) -> Domain {
        self.domain.clone()
    }
}
