//! Terms that the tests spread over ranks.

use ottimo_mpi::oracle::{self, Answer, Component, Constraint, Domain};
use ottimo_mpi::{Failure, Oracle};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

pub(crate) const DIMENSION: usize = 6;
const PIECES: usize = 5;
/// Where the first variable is larger, odd terms answer with a feasibility cut.
pub(crate) const EDGE: f64 = 3.0;

pub(crate) fn random_vector(seed: usize, length: usize) -> Vec<f64> {
    let mut random = Pcg64::seed_from_u64(seed as u64);
    (0..length).map(|_| random.random_range(-1.0..1.0)).collect()
}

/// The 1-norm distance to a random point.
pub(crate) fn distance(index: usize, dimension: usize) -> impl Oracle + Send {
    let centre = random_vector(index, dimension);
    oracle::from_fn(dimension, move |x, g| {
        (0..dimension).for_each(|i| g[i] = (x[i] - centre[i]).signum());
        (0..dimension).map(|i| (x[i] - centre[i]).abs()).sum()
    })
}

/// Maxima of affine pieces. Between them, such terms use all that an answer can hold: several
/// components and cuts, dense and sparse slopes, errors, feasibility cuts and primal solutions.
pub(crate) struct Rich {
    index: usize,
    linear: Vec<f64>,
}

impl Rich {
    pub(crate) fn new(index: usize) -> Self {
        Self { index, linear: random_vector(1000 + index, DIMENSION) }
    }

    fn answer(&self, own: usize, x: &[f64], component: &mut Component) {
        let is_odd = self.index % 2 == 1;
        if is_odd && x[0] > EDGE {
            let cut = component.feasibility_cut();
            cut.set_value(x[0] - EDGE);
            return cut.add_slope(0, 1.0);
        }
        component.set_error(1e-10 * self.index as f64);
        for piece in own * PIECES..(own + 1) * PIECES {
            let slope = random_vector(100 * self.index + piece, DIMENSION);
            let cut = component.cut();
            cut.set_value(slope.iter().zip(x).map(|(a, x)| a * (x - 0.3 * a)).sum());
            if is_odd {
                cut.slope_mut().copy_from_slice(&slope);
            } else {
                (0..DIMENSION).rev().for_each(|i| cut.add_slope(i, slope[i]));
            }
            cut.add_primal(piece, 1.0);
        }
    }
}

impl Oracle for Rich {
    fn dimension(&self) -> usize {
        DIMENSION
    }

    fn evaluate(&mut self, x: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        let components = answer.components_mut().iter_mut().enumerate();
        components.for_each(|(own, component)| self.answer(own, x, component));
        Ok(())
    }

    fn components(&self) -> usize {
        1 + self.index % 3
    }

    fn linear_term(&self) -> Option<&[f64]> {
        (self.index != 1).then_some(&self.linear)
    }

    fn domain(&self) -> Domain {
        let reach = 5.0 + (self.index as f64 - 2.0).abs();
        let domain = Domain::boxed(&[-reach; DIMENSION], &[reach; DIMENSION]).unwrap();
        let constraint = match self.index {
            3 => Constraint::at_most([(0, 1.0), (2, 0.5)], 4.0),
            4 => Constraint::equal([(1, 1.0), (3, -1.0)], 0.0),
            5 => Constraint::at_least([(4, 2.0)], -1.0),
            _ => return domain,
        };
        domain.with(constraint).unwrap()
    }

    fn primal_dimension(&self) -> usize {
        PIECES * self.components()
    }
}
