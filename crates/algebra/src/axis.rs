//! Orthonormal trigonometric transforms of one line, each through one real FFT.
//!
//! The cosine and sine transforms are not those of `rustdct`, which measured 1.2 to 2 times slower
//! at lengths from 1,000 to 1,000,000.

use std::f64::consts::{PI, SQRT_2};
use std::sync::Arc;

use realfft::num_complex::Complex64;
use realfft::{RealFftPlanner, RealToComplex};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Circulant,
    Hartley,
    Cosine,
    Sine,
}

/// The transform along one axis of a grid, in place.
#[derive(Clone)]
pub(crate) struct Axis {
    kind: Kind,
    length: usize,
    fft: Fft,
    /// For the cosine transform: `sqrt(2/n) exp(-i pi k / 2n)`.
    twiddles: Vec<Complex64>,
    /// The FFT for Toeplitz matrices, planned at first use.
    toeplitz: Option<Fft>,
}

impl Axis {
    pub(crate) fn new(kind: Kind, length: usize, planner: &mut RealFftPlanner<f64>) -> Self {
        let n = length as f64;
        let twiddle = |k| Complex64::from_polar((2.0 / n).sqrt(), -PI * k as f64 / (2.0 * n));
        let twiddles = if kind == Kind::Cosine { length / 2 + 1 } else { 0 };
        let fft = Fft::new(if kind == Kind::Sine { 2 * length + 2 } else { length }, planner);
        Self { kind, length, fft, twiddles: (0..twiddles).map(twiddle).collect(), toeplitz: None }
    }

    pub(crate) fn length(&self) -> usize {
        self.length
    }

    pub(crate) fn forward(&mut self, line: &mut [f64]) {
        match self.kind {
            Kind::Circulant | Kind::Hartley => self.hartley(line),
            Kind::Cosine => self.cosine(line),
            Kind::Sine => self.sine(line),
        }
    }

    pub(crate) fn backward(&mut self, line: &mut [f64]) {
        match self.kind {
            Kind::Cosine => self.inverse_cosine(line),
            _ => self.forward(line),
        }
    }

    /// Turns the first column `t` of a symmetric Toeplitz matrix `T` into `diag(U' T U)`.
    ///
    /// Along diagonal `k`, the products `u[i] u[i + k]` for the column of `U` with frequency
    /// `angle` add up to a combination of `cos(k angle)` and `sin(k angle)`. So two FFTs suffice.
    pub(crate) fn project_toeplitz(&mut self, line: &mut [f64]) {
        let n = self.length;
        let (period, norm, first_bin) = match self.kind {
            Kind::Circulant | Kind::Hartley => (n, n, 0),
            Kind::Cosine => (2 * n, n, 0),
            Kind::Sine => (2 * n + 2, n + 1, 1),
        };
        let fft = self.toeplitz.get_or_insert_with(|| Fft::new(period, &mut RealFftPlanner::new()));
        // Each diagonal but the main one occurs twice.
        let weight = |k: usize| if k == 0 { 1.0 } else { 2.0 } / norm as f64;

        fft.input.fill(0.0);
        (0..n).for_each(|k| fft.input[k] = weight(k) * line[k]);
        fft.run();
        fft.input.fill(0.0);
        (0..n).for_each(|k| fft.input[k] = weight(k) * line[k] * (norm - k) as f64);
        for (entry, bin) in line.iter_mut().zip(first_bin..) {
            let angle = 2.0 * PI * bin as f64 / period as f64;
            let factor = match self.kind {
                Kind::Circulant => 0.0,
                Kind::Hartley => 1.0,
                Kind::Cosine if bin == 0 => 0.0,
                Kind::Cosine => -1.0 / angle.sin(),
                Kind::Sine => 1.0 / angle.tan(),
            };
            *entry = -factor * fft.bin(bin).im;
        }
        fft.run();
        line.iter_mut().zip(first_bin..).for_each(|(entry, bin)| *entry += fft.bin(bin).re);
    }

    fn hartley(&mut self, line: &mut [f64]) {
        let scale = 1.0 / (self.length as f64).sqrt();
        self.fft.input.copy_from_slice(line);
        self.fft.run();
        let (low, high) = line.split_at_mut(self.fft.output.len());
        for (entry, bin) in low.iter_mut().zip(&self.fft.output) {
            *entry = scale * (bin.re - bin.im);
        }
        for (entry, bin) in high.iter_mut().rev().zip(&self.fft.output[1..]) {
            *entry = scale * (bin.re + bin.im);
        }
    }

    /// DCT-II, by Makhoul's reordering: the even entries, then the odd ones backwards.
    fn cosine(&mut self, line: &mut [f64]) {
        let n = self.length;
        let (even, odd) = self.fft.input.split_at_mut(n.div_ceil(2));
        let (pairs, last) = line.as_chunks::<2>();
        for ((pair, even), odd) in pairs.iter().zip(even).zip(odd.iter_mut().rev()) {
            [*even, *odd] = *pair;
        }
        if let [last] = last {
            self.fft.input[n / 2] = *last;
        }
        self.fft.run();
        let turned = self.fft.output.iter().zip(&self.twiddles).map(|(bin, twiddle)| bin * twiddle);
        let (low, high) = line.split_at_mut(n / 2 + 1);
        low.iter_mut().zip(turned.clone()).for_each(|(entry, bin)| *entry = bin.re);
        high.iter_mut().rev().zip(turned.skip(1)).for_each(|(entry, bin)| *entry = -bin.im);
        line[0] /= SQRT_2;
    }

    /// The transpose of `cosine`. The inverse FFT in it is written as a Hartley transform, so that
    /// one plan serves both ways.
    fn inverse_cosine(&mut self, line: &mut [f64]) {
        let n = self.length;
        let input = &mut self.fft.input[..n];
        input[0] = line[0] / (n as f64).sqrt();
        for k in 1..=n / 2 {
            let bin = 0.5 * self.twiddles[k].conj() * Complex64::new(line[k], -line[n - k]);
            (input[k], input[n - k]) = (bin.re - bin.im, bin.re + bin.im);
        }
        self.fft.run();
        let (pairs, last) = line.as_chunks_mut::<2>();
        for (pair, bins) in pairs.iter_mut().zip(self.fft.output.windows(2)) {
            *pair = [bins[0].re - bins[0].im, bins[1].re + bins[1].im];
        }
        if let [last] = last {
            *last = self.fft.output[n / 2].re - self.fft.output[n / 2].im;
        }
    }

    /// DST-I: the imaginary part of the FFT of the line padded with zeros.
    fn sine(&mut self, line: &mut [f64]) {
        let n = self.length;
        let scale = -(2.0 / (n + 1) as f64).sqrt();
        self.fft.input[0] = 0.0;
        self.fft.input[1..=n].copy_from_slice(line);
        self.fft.input[n + 1..].fill(0.0);
        self.fft.run();
        line.iter_mut().zip(&self.fft.output[1..]).for_each(|(entry, bin)| *entry = scale * bin.im);
    }
}

/// A real FFT with its buffers.
#[derive(Clone)]
struct Fft {
    plan: Arc<dyn RealToComplex<f64>>,
    input: Vec<f64>,
    output: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl Fft {
    fn new(length: usize, planner: &mut RealFftPlanner<f64>) -> Self {
        let plan = planner.plan_fft_forward(length);
        let (input, output) = (plan.make_input_vec(), plan.make_output_vec());
        Self { input, output, scratch: plan.make_scratch_vec(), plan }
    }

    /// Transforms `input`, which it spoils, into `output`.
    fn run(&mut self) {
        self.plan
            .process_with_scratch(&mut self.input, &mut self.output, &mut self.scratch)
            .expect("the plan made these buffers");
    }

    /// Any bin of the spectrum, of which only the first half is stored.
    fn bin(&self, k: usize) -> Complex64 {
        self.output.get(k).copied().unwrap_or_else(|| self.output[self.input.len() - k].conj())
    }
}
