//! The initial matrix of L-BFGS, and how it learns from a pair `(s, y)`.

use ottimo_algebra::Algebra;
use ottimo_core::Error;
use ottimo_core::kernels::vectorized;

use crate::model::Step;
use crate::tile::{TILE, Tile, tile};
use crate::update::{Projection, Scaling, Sums, Update, inverse_dot};

/// The weight that a faded sum leaves to the past at each step.
const FORGETTING: f64 = 0.9;

/// The weight of the identity at the start of a fit, in steps. A whole step would long drown the
/// eigenvalues along which the first steps are small.
const PRIOR: f64 = 0.01;

/// The advantage from which a diagonal is used. One that changes at each step spoils conjugacy, so
/// a small advantage is a loss: on a Laplacian it doubled the evaluations.
const CLEAR_ADVANTAGE: f64 = 0.5;

/// How [`Lbfgs`](crate::Lbfgs) learns the matrix to which it applies its updates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InitialMatrix {
    /// The identity times `y'y / s'y` of the latest step: plain L-BFGS. No algebra changes it.
    Scalar,
    /// The matrix is rescaled, given a BFGS update and projected on the algebra at each step. On
    /// diagonal matrices this is the rule of Gilbert and Lemaréchal. The cautious choice.
    ///
    /// If no algebra is given, the diagonal is used only while it explains recent steps clearly
    /// better than the scalar does.
    Projection,
    /// Each eigenvalue is the ratio of the sizes of recent `y` and `s` along its eigenvector. Much
    /// faster when the Hessian is near the algebra, and often slower when it is not.
    Fit,
}

/// A diagonal matrix. It learns in stages, so that each can join a pass over the history:
/// `observe` on every tile of a pair, `conclude`, then `solve` once on every tile.
pub(super) struct Initial {
    rule: InitialMatrix,
    /// The eigenvalues, but for a factor, padded to whole tiles. Empty for the scalar rule.
    z: Vec<f64>,
    /// For the fit: the faded sums of `s^2 / s'y` and `y^2 / s'y`.
    step_energy: Vec<f64>,
    change_energy: Vec<f64>,
    /// The faded mean of the advantage of `z` over a multiple of the identity.
    advantage: f64,
}

/// How to apply the matrix that has been learned.
#[derive(Clone, Copy)]
pub(super) struct Conclusion {
    /// The projection that `z` has yet to undergo.
    pending: Option<Projection>,
    /// Whether the matrix is a multiple of `diag(z)`, or of the identity.
    uses_z: bool,
    /// The inverse of that multiple.
    factor: f64,
}

impl Initial {
    pub(super) fn new(rule: InitialMatrix, n: usize) -> Self {
        let energy = || vec![0.0; if rule == InitialMatrix::Fit { n } else { 0 }];
        let z = vec![0.0; if rule == InitialMatrix::Scalar { 0 } else { n.next_multiple_of(TILE) }];
        Self { rule, z, step_energy: energy(), change_energy: energy(), advantage: 0.0 }
    }

    /// Becomes the multiple of the identity that fits the first `step`.
    pub(super) fn reset(&mut self, step: &Step<'_>) {
        let (eigenvalue, n) = (step.mean_eigenvalue(), step.gradient.len() as f64);
        self.z.fill(eigenvalue);
        self.step_energy.fill(PRIOR / (n * eigenvalue));
        self.change_energy.fill(PRIOR * eigenvalue / n);
        self.advantage = 0.0;
    }

    #[inline(always)]
    pub(super) fn observe(&self, index: usize, s: &Tile, y: &Tile, sums: &mut Sums) {
        match self.rule {
            InitialMatrix::Scalar => sums.add_change(y),
            InitialMatrix::Projection => sums.add(&self.z.as_chunks().0[index], s, y),
            InitialMatrix::Fit => {}
        }
    }

    /// Learns from a pair with `s'y = b` and these `sums`.
    pub(super) fn conclude(
        &mut self,
        (s, y, b): (&[f64], &[f64], f64),
        sums: Sums,
        algebra: Option<&dyn Algebra>,
    ) -> Result<Conclusion, Error> {
        let scalar =
            Conclusion { pending: None, uses_z: false, factor: 1.0 / sums.mean_eigenvalue(b) };
        let diagonal = Conclusion { pending: None, uses_z: true, factor: 1.0 };
        Ok(match (self.rule, algebra) {
            (InitialMatrix::Scalar, _) => scalar,
            (InitialMatrix::Projection, None) => {
                self.advantage += (1.0 - FORGETTING) * (sums.advantage() - self.advantage);
                let pending = Some(Update::new(sums, b, 0.0, Scaling::Secant).projection());
                let chosen = if self.advantage > CLEAR_ADVANTAGE { diagonal } else { scalar };
                Conclusion { pending, ..chosen }
            }
            // Ties need all of z at once, so this projection cannot wait for `solve`.
            (InitialMatrix::Projection, Some(algebra)) => {
                Update::new(sums, b, 0.0, Scaling::Secant).project(&mut self.z, s, y);
                algebra.tie(&mut self.z[..s.len()])?;
                diagonal
            }
            (InitialMatrix::Fit, _) => {
                for (energy, x) in [(&mut self.step_energy, s), (&mut self.change_energy, y)] {
                    fade_in(energy, x, b);
                    algebra.map_or(Ok(()), |algebra| algebra.tie(energy))?;
                }
                self.fit();
                Conclusion { factor: b / inverse_dot(&self.z, y, y), ..diagonal }
            }
        })
    }

    /// A tile of `x` times minus the inverse of the matrix. `s` and `y` are the pair again.
    #[inline(always)]
    pub(super) fn solve(
        &mut self,
        conclusion: &Conclusion,
        index: usize,
        (s, y): (&Tile, &Tile),
        x: Tile,
    ) -> Tile {
        let (z, factor) = (self.z.as_chunks_mut::<TILE>().0, -conclusion.factor);
        if let Some(projection) = &conclusion.pending {
            let old = z[index];
            z[index] = tile(
                #[inline(always)]
                |i| projection.entry(old[i], s[i], y[i]),
            );
        }
        if conclusion.uses_z {
            let z = &z[index];
            tile(|i| factor * x[i] / z[i])
        } else {
            tile(|i| factor * x[i])
        }
    }

    fn fit(&mut self) {
        let energies = self.step_energy.iter().zip(&self.change_energy);
        vectorized(
            #[inline(always)]
            || self.z.iter_mut().zip(energies).for_each(|(z, (p, q))| *z = q.sqrt() / p.sqrt()),
        );
    }
}

/// The floor keeps the ratio of two energies defined for a variable that never moves.
fn fade_in(energy: &mut [f64], x: &[f64], b: f64) {
    let over_b = 1.0 / b;

    vectorized(
        #[inline(always)]
        move || {
            for (energy, x) in energy.iter_mut().zip(x) {
                *energy = (FORGETTING * *energy + x * over_b * x).max(f64::MIN_POSITIVE);
            }
        },
    );
}
