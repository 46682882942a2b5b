//! The classic convex nonsmooth test problems, as collected by Lemaréchal and Mifflin, by Lukšan
//! and Vlček, and by Haarala, Miettinen and Mäkelä.
//!
//! The subgradient of a maximum is the gradient of the first piece that attains it, and the sign of
//! zero is +1.

use std::fmt;

use ottimo_core::{Error, Failure, kernels, validate};
use ottimo_oracle::{Answer, Domain, Oracle};

use crate::Known;
use crate::pieces::{Piece, chained, first_max, largest_chain, sign};

/// An unconstrained test problem with its usual start and its known minimum.
#[derive(Clone)]
pub struct Classic {
    known: Known,
    radius: f64,
}

impl Classic {
    /// The name in the literature.
    pub fn name(&self) -> &'static str {
        self.known.name()
    }

    /// The usual start.
    pub fn start(&self) -> Vec<f64> {
        self.known.start()
    }

    /// The least value.
    pub fn minimum(&self) -> f64 {
        self.known.minimum()
    }

    /// A box around the start and a minimizer, for methods that need a compact domain.
    pub fn bounding_box(&self) -> Domain {
        let (lower, upper) =
            (vec![-self.radius; self.known.dimension()], vec![self.radius; self.known.dimension()]);
        Domain::boxed(&lower, &upper).expect("the radius is not negative")
    }

    /// Returns the value at `x` and overwrites `subgradient`.
    ///
    /// # Panics
    /// If a slice is not as long as the start.
    pub fn value(&self, x: &[f64], subgradient: &mut [f64]) -> f64 {
        self.known.value(x, subgradient)
    }

    fn new(
        name: &'static str,
        start: &[f64],
        minimum: f64,
        function: impl Fn(&[f64], &mut [f64]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        // No minimizer of a problem without data has an entry beyond 3.
        let radius = 2.0 * kernels::max_norm(start).max(2.5);
        Self { known: Known::new(name, start, minimum, function), radius }
    }
}

impl fmt::Debug for Classic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Classic").field(&self.name()).finish()
    }
}

impl Oracle for Classic {
    fn dimension(&self) -> usize {
        self.known.dimension()
    }

    fn evaluate(&mut self, x: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        self.known.evaluate(x, answer)
    }
}

/// The 17 problems that need no data. The 18th is [`tr48`].
pub fn all() -> Vec<Classic> {
    let alternating: Vec<f64> = (1..=20).map(|i| f64::from(if i <= 10 { i } else { -i })).collect();
    let ramp: Vec<f64> = (1..=50).map(|i| f64::from(i) - 25.5).collect();
    let mut problems = vec![
        Classic::new("CB2", &[1.0, -0.1], 1.9522244938707, chained(cb2)),
        Classic::new("CB3", &[2.0, 2.0], 2.0, chained(cb3)),
        Classic::new("DEM", &[1.0, 1.0], -3.0, chained(dem)),
        Classic::new("QL", &[-1.0, 5.0], 7.2, chained(ql)),
        Classic::new("LQ", &[-0.5, -0.5], -2f64.sqrt(), chained(lq)),
        Classic::new("Mifflin1", &[0.8, 0.6], -1.0, chained(mifflin1)),
        Classic::new("Rosen", &[0.0; 4], -44.0, rosen_suzuki),
        Classic::new("Shor", &[0.0, 0.0, 0.0, 0.0, 1.0], 22.600162095771, shor),
        Classic::new("MAXQUAD", &[1.0; 10], -0.8414083345964, maxquad()),
        Classic::new("MAXQ", &alternating, 0.0, |x, g| {
            let (i, value) = first_max(x.iter().map(|x| x * x));
            g[i] = 2.0 * x[i];
            value
        }),
        Classic::new("MAXL", &alternating, 0.0, |x, g| {
            let (i, value) = first_max(x.iter().map(|x| x.abs()));
            g[i] = sign(x[i]);
            value
        }),
        Classic::new("Goffin", &ramp, 0.0, |x, g| {
            let (i, largest) = first_max(x.iter().copied());
            g.fill(-1.0);
            g[i] += 50.0;
            50.0 * largest - x.iter().sum::<f64>()
        }),
        Classic::new("MXHILB", &[1.0; 50], 0.0, |x, g| {
            let (i, _) = first_max((0..x.len()).map(|i| hilbert_row(i, x).abs()));
            add_hilbert_term(i, x, g)
        }),
        Classic::new("L1HILB", &[1.0; 50], 0.0, |x, g| {
            (0..x.len()).map(|i| add_hilbert_term(i, x, g)).sum()
        }),
    ];
    problems.extend(chains(1000));
    problems
}

/// The three chained problems, ChLQ, ChCB3I and ChCB3II, with `n` variables (two at least).
pub fn chains(n: usize) -> [Classic; 3] {
    let n = n.max(2);
    let links = (n - 1) as f64;
    [
        Classic::new("ChLQ", &vec![-0.5; n], -links * 2f64.sqrt(), chained(lq)),
        Classic::new("ChCB3I", &vec![2.0; n], 2.0 * links, chained(cb3)),
        Classic::new("ChCB3II", &vec![2.0; n], 2.0 * links, largest_chain(cb3)),
    ]
}

/// TR48, the negated dual of a transportation problem, from its published data: the 48 x 48
/// `costs` by row, the `supplies` and the `demands`.
pub fn tr48(costs: &[f64], supplies: &[f64], demands: &[f64]) -> Result<Classic, Error> {
    const N: usize = 48;
    validate::vector("the cost matrix", costs, N * N)?;
    validate::vector("the vector of supplies", supplies, N)?;
    validate::vector("the vector of demands", demands, N)?;
    let (costs, supplies, demands) = (costs.to_vec(), supplies.to_vec(), demands.to_vec());
    // Prices matter only by their differences, and no source is used at a price beyond the cost of a
    // route. The diagonal holds no routes.
    let radius =
        (0..N * N).filter(|k| k / N != k % N).fold(0.0, |radius, k| costs[k].abs().max(radius));
    let problem = Classic::new("TR48", &[0.0; N], -638565.0, move |x, g| {
        kernels::axpy(-1.0, &supplies, g);
        let mut value = -kernels::dot(&supplies, x);
        for (j, demand) in demands.iter().enumerate() {
            let (i, gain) = first_max((0..N).map(|i| x[i] - costs[i * N + j]));
            g[i] += demand;
            value += demand * gain;
        }
        value
    });
    Ok(Classic { radius, ..problem })
}

fn cb2(a: f64, b: f64) -> [Piece; 3] {
    let mut pieces = cb3(a, b);
    pieces[0] = [a * a + b.powi(4), 2.0 * a, 4.0 * b.powi(3)];
    pieces
}

fn cb3(a: f64, b: f64) -> [Piece; 3] {
    let exponential = 2.0 * (b - a).exp();
    [
        [a.powi(4) + b * b, 4.0 * a.powi(3), 2.0 * b],
        [(2.0 - a).powi(2) + (2.0 - b).powi(2), 2.0 * (a - 2.0), 2.0 * (b - 2.0)],
        [exponential, -exponential, exponential],
    ]
}

fn dem(a: f64, b: f64) -> [Piece; 3] {
    [
        [5.0 * a + b, 5.0, 1.0],
        [-5.0 * a + b, -5.0, 1.0],
        [a * a + b * b + 4.0 * b, 2.0 * a, 2.0 * b + 4.0],
    ]
}

fn ql(a: f64, b: f64) -> [Piece; 3] {
    [[0.0, 0.0, 0.0], [4.0, -4.0, -1.0], [6.0, -1.0, -2.0]].map(|[c, p, q]| {
        [a * a + b * b + 10.0 * (c + p * a + q * b), 2.0 * a + 10.0 * p, 2.0 * b + 10.0 * q]
    })
}

fn lq(a: f64, b: f64) -> [Piece; 2] {
    [0.0, 1.0].map(|w| [-a - b + w * (a * a + b * b - 1.0), 2.0 * w * a - 1.0, 2.0 * w * b - 1.0])
}

fn mifflin1(a: f64, b: f64) -> [Piece; 2] {
    [0.0, 20.0].map(|w| [-a + w * (a * a + b * b - 1.0), 2.0 * w * a - 1.0, 2.0 * w * b])
}

fn rosen_suzuki(x: &[f64], g: &mut [f64]) -> f64 {
    /// The coefficients of the squares and of the variables, and the constant.
    type Quadratic = ([f64; 4], [f64; 4], f64);
    const OBJECTIVE: Quadratic = ([1.0, 1.0, 2.0, 1.0], [-5.0, -5.0, -21.0, 7.0], 0.0);
    const PENALTIES: [Quadratic; 4] = [
        ([0.0; 4], [0.0; 4], 0.0),
        ([1.0, 1.0, 1.0, 1.0], [1.0, -1.0, 1.0, -1.0], -8.0),
        ([1.0, 2.0, 1.0, 2.0], [-1.0, 0.0, 0.0, -1.0], -10.0),
        ([1.0, 1.0, 1.0, 0.0], [2.0, -1.0, 0.0, -1.0], -5.0),
    ];
    let value = |q: &Quadratic| q.2 + (0..4).map(|i| (q.0[i] * x[i] + q.1[i]) * x[i]).sum::<f64>();
    let slope = |q: &Quadratic, i: usize| 2.0 * q.0[i] * x[i] + q.1[i];
    let (worst, penalty) = first_max(PENALTIES.iter().map(value));
    for i in 0..4 {
        g[i] = slope(&OBJECTIVE, i) + 10.0 * slope(&PENALTIES[worst], i);
    }
    value(&OBJECTIVE) + 10.0 * penalty
}

fn shor(x: &[f64], g: &mut [f64]) -> f64 {
    const SITES: [(f64, [u8; 5]); 10] = [
        (1.0, [0, 0, 0, 0, 0]),
        (5.0, [2, 1, 1, 1, 3]),
        (10.0, [1, 2, 1, 1, 2]),
        (2.0, [1, 4, 1, 2, 2]),
        (4.0, [3, 2, 1, 0, 1]),
        (3.0, [0, 2, 1, 0, 1]),
        (1.7, [1, 1, 1, 1, 1]),
        (2.5, [1, 0, 1, 2, 1]),
        (6.0, [0, 0, 2, 1, 0]),
        (3.5, [1, 1, 2, 0, 0]),
    ];
    let (k, value) = first_max(
        SITES.iter().map(|(w, site)| w * kernels::distance_squared(x, &site.map(f64::from))),
    );
    for i in 0..5 {
        g[i] = 2.0 * SITES[k].0 * (x[i] - f64::from(SITES[k].1[i]));
    }
    value
}

fn maxquad() -> impl Fn(&[f64], &mut [f64]) -> f64 {
    let pieces: [([[f64; 10]; 10], [f64; 10]); 5] = std::array::from_fn(|piece| {
        let k = (piece + 1) as f64;
        let entry = |row: usize, column: usize| {
            let (i, j) = ((row.min(column) + 1) as f64, (row.max(column) + 1) as f64);
            if row == column { 0.0 } else { (i / j).exp() * (i * j).cos() * k.sin() }
        };
        let mut matrix: [[f64; 10]; 10] =
            std::array::from_fn(|row| std::array::from_fn(|column| entry(row, column)));
        let mut linear = [0.0; 10];
        for row in 0..10 {
            let i = (row + 1) as f64;
            matrix[row][row] =
                i / 10.0 * k.sin().abs() + matrix[row].iter().map(|entry| entry.abs()).sum::<f64>();
            linear[row] = (i / k).exp() * (i * k).sin();
        }
        (matrix, linear)
    });
    move |x, g| {
        let values = pieces
            .iter()
            .map(|(a, b)| (0..10).map(|i| (kernels::dot(&a[i], x) - b[i]) * x[i]).sum());
        let (k, value) = first_max(values);
        for i in 0..10 {
            g[i] = 2.0 * kernels::dot(&pieces[k].0[i], x) - pieces[k].1[i];
        }
        value
    }
}

fn hilbert_row(i: usize, x: &[f64]) -> f64 {
    x.iter().enumerate().map(|(j, x)| x / (i + j + 1) as f64).sum()
}

/// Returns the absolute value of row `i` of the Hilbert matrix times `x`, and adds its slope to `g`.
fn add_hilbert_term(i: usize, x: &[f64], g: &mut [f64]) -> f64 {
    let product = hilbert_row(i, x);
    g.iter_mut().enumerate().for_each(|(j, g)| *g += sign(product) / (i + j + 1) as f64);
    product.abs()
}
