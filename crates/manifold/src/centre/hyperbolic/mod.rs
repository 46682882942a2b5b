//! Passes in hyperbolic space, with SIMD over the sites.
//!
//! Both models are handled in ball coordinates, with the notation of `spaces::chord`: the sites are
//! read in place, and only their gaps are stored. The unit vector from `x` to a site is a multiple
//! of `a D - q x`, so a kernel sums multiples of `D` and of `q`, and [`Hyperbolic::assemble`] puts
//! the two together.

mod gaps;

mod narrow;
mod tile;
mod wide;

use ottimo_core::{Error, kernels};

use self::tile::{Pass, Summand};
use super::blocks::{Blocks, Sums, Tally};
use super::{Rows, Sites, View, Workspace};
use crate::{Geodesic, Manifold, PoincareBall};

/// The coordinates in a block: tens of microseconds of work, and a fraction of the L2 cache.
const NUMBERS_PER_BLOCK: usize = 1 << 15;

pub(super) struct Hyperbolic<'a> {
    ball: PoincareBall,
    rows: Rows<'a>,
    gaps: Vec<f64>,
    /// The row that weighs most in the Lorentz centroid.
    pivot: usize,
}

/// The work of one call of a kernel.
struct Block<'a> {
    sites: &'a Hyperbolic<'a>,
    pass: &'a Pass<'a>,
    rows: std::ops::Range<usize>,
    sums: &'a mut [f64],
}

impl<'a> Hyperbolic<'a> {
    /// The `rows` lie in the `ball`, or on its hyperboloid if they have one coordinate more.
    pub(super) fn new(ball: PoincareBall, rows: Rows<'a>) -> Result<Self, Error> {
        let mut sites = Self { ball, rows, gaps: Vec::new(), pivot: 0 };
        (sites.gaps, sites.pivot) = gaps::measure(&sites)?;
        Ok(sites)
    }

    #[inline(always)]
    fn on_hyperboloid(&self) -> bool {
        self.rows.width > self.ball.dimension
    }

    /// The factor that turns the row with this `gap` into ball coordinates.
    #[inline(always)]
    fn scale(&self, gap: f64) -> f64 {
        if self.on_hyperboloid() { 0.5 * gap } else { 1.0 }
    }

    fn blocks(&self, width: usize) -> Blocks {
        let rows_per_block =
            (NUMBERS_PER_BLOCK / self.rows.width).max(1).next_multiple_of(tile::ROWS);
        Blocks { rows: self.rows.count, rows_per_block, width }
    }

    /// The vector of the result holds the sum over `D`, that over `q`, and any Hessian.
    fn pass<'w>(&self, pass: Pass<'_>, buffer: &'w mut Tally) -> Sums<'w> {
        let n = self.ball.dimension;
        let width = n + 1 + if pass.with_matrix { n * n } else { 0 };
        self.blocks(width).sum(buffer, &mut [], &|rows, sums, _| {
            let block = Block { sites: self, pass: &pass, rows, sums };
            if self.has_hessian_matrix() { narrow::sum(block) } else { wide::sum(block) }
        })
    }

    fn plan<'p>(&self, view: View<'p>) -> Pass<'p> {
        Pass {
            x: view.x,
            gap: self.ball.gap(view.x),
            summand: Summand::Pull(view.loss),
            radius: view.radius,
            with_matrix: view.with_hessian && self.has_hessian_matrix(),
            direction: None,
        }
    }

    /// Turns the sums over `D` and `q` into the sum over `a D - q x`.
    fn assemble<'w>(&self, pass: &Pass<'_>, sums: &'w mut [f64]) -> &'w mut [f64] {
        let (vector, rest) = sums.split_at_mut(self.ball.dimension);
        kernels::axpby(-rest[0], pass.x, pass.gap, vector);
        vector
    }
}

impl Sites for Hyperbolic<'_> {
    fn chart(&self) -> &dyn Geodesic {
        &self.ball
    }

    fn import(&self, point: &[f64], x: &mut [f64]) -> Result<(), Error> {
        if self.on_hyperboloid() {
            return self.ball.hyperboloid().to_ball(point, x);
        }
        self.ball.validate_point(point)?;
        x.copy_from_slice(point);
        Ok(())
    }

    fn export(&self, x: &[f64], point: &mut [f64]) {
        point[..x.len()].copy_from_slice(x);
        if self.on_hyperboloid() {
            self.ball.hyperboloid().lift(self.ball.gap(x), point);
        }
    }

    /// The Lorentz centroid, from the mean `e` and variance `V` of the ball coordinates under the
    /// weights `w / a`, whose sum is `1 / A`. Summing offsets from a site avoids cancellation.
    fn guess(&self, x: &mut [f64]) {
        let (n, gap) = (self.ball.dimension, self.gaps[self.pivot]);
        x.iter_mut().zip(self.rows.point(self.pivot)).for_each(|(x, y)| *x = y * self.scale(gap));
        let summand = Summand::Centroid;
        let pass = Pass { x, gap, summand, radius: 0.0, with_matrix: false, direction: None };
        let mut buffer = Tally::default();
        let Sums { totals, vector } = self.pass(pass, &mut buffer);
        let a = 1.0 / totals.value;
        kernels::scale(a, vector);
        let offset = &vector[..n];
        let variance = (vector[n] - self.ball.c * kernels::dot(offset, offset)).max(0.0);
        kernels::axpy(1.0, offset, x);
        kernels::scale(1.0 / (1.0 + 2.0 * variance / (a + (a * a + 4.0 * variance).sqrt())), x);
        self.ball.pull_inside(x);
    }

    fn survey<'w>(&self, view: View<'_>, workspace: &'w mut Workspace) -> Sums<'w> {
        let pass = self.plan(view);
        let Sums { totals, vector } = self.pass(pass, &mut workspace.sums);
        if pass.with_matrix {
            workspace.hessian.clear();
            workspace.hessian.extend_from_slice(&vector[self.ball.dimension + 1..]);
        }
        Sums { totals, vector: self.assemble(&pass, vector) }
    }

    /// The Hessian is `stiffness` times the identity, less a weighted sum of `u u'` over the sites.
    fn hessian_product(
        &self,
        view: View<'_>,
        stiffness: f64,
        workspace: &mut Workspace,
        p: &[f64],
        product: &mut [f64],
    ) {
        if self.has_hessian_matrix() {
            for (entry, row) in product.iter_mut().zip(workspace.hessian.chunks_exact(p.len())) {
                *entry = row.iter().zip(p).map(|(h, p)| h * p).sum();
            }
        } else {
            let pass = Pass { direction: Some(p), ..self.plan(view) };
            let sums = self.pass(pass, &mut workspace.sums);
            product.copy_from_slice(self.assemble(&pass, sums.vector));
        }
        kernels::axpby(stiffness, p, -1.0, product);
    }

    fn has_hessian_matrix(&self) -> bool {
        self.ball.dimension <= narrow::MAX_DIMENSION
    }
}
