//! Arithmetic on eight numbers at once, in the widest registers that the processor has.
//!
//! The count is fixed and every fused product is explicit, so that results are the same to the bit
//! on every processor. Everything here must be inlined into a kernel that `pulp` dispatches.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use pulp::Simd;
use pulp::bytemuck::{cast, cast_slice, cast_slice_mut};

pub(super) const LANES: usize = 8;

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(super) struct Lanes<S> {
    simd: S,
    pub(super) values: [f64; LANES],
}

/// Computes `$body` for each register of the named lanes.
macro_rules! by_register {
    ($simd:ident = $like:expr; $($name:ident = $lanes:expr),*; $body:expr) => {{
        let ($simd, mut out) = ($like.simd, $like);
        for part in 0..Self::REGISTERS {
            $(let $name = cast_slice::<f64, S::f64s>(&$lanes.values)[part];)*
            cast_slice_mut::<f64, S::f64s>(&mut out.values)[part] = $body;
        }
        out
    }};
}

macro_rules! operators {
    ($($operator:ident $method:ident $instruction:ident),*) => {$(
        impl<S: Simd> $operator for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                by_register!(simd = self; a = self, b = other; simd.$instruction(a, b))
            }
        }

        impl<S: Simd> $operator<f64> for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.splat(other))
            }
        }
    )*};
}

operators!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

impl<S: Simd> AddAssign for Lanes<S> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<S: Simd> Neg for Lanes<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        by_register!(simd = self; a = self; simd.neg_f64s(a))
    }
}

impl<S: Simd> Lanes<S> {
    const REGISTERS: usize = LANES / S::F64_LANES;

    #[inline(always)]
    pub(super) fn zero(simd: S) -> Self {
        Self { simd, values: [0.0; LANES] }
    }

    /// Other lanes for the same processor.
    #[inline(always)]
    pub(super) fn with(self, values: [f64; LANES]) -> Self {
        Self { values, ..self }
    }

    #[inline(always)]
    pub(super) fn splat(self, value: f64) -> Self {
        by_register!(simd = self; ; simd.splat_f64s(value))
    }

    /// At most eight `values`, and zeros after them.
    #[inline(always)]
    pub(super) fn padded(self, values: &[f64]) -> Self {
        self.with(std::array::from_fn(|l| values.get(l).copied().unwrap_or(0.0)))
    }

    /// Entry `j` of each of the `rows`.
    #[inline(always)]
    pub(super) fn column(self, [a, b, c, d, e, f, g, h]: [&[f64]; LANES], j: usize) -> Self {
        self.with([a[j], b[j], c[j], d[j], e[j], f[j], g[j], h[j]])
    }

    #[inline(always)]
    pub(super) fn pairs(self, [a, b, c, d]: [&[f64; 2]; 4]) -> Self {
        self.with([a[0], a[1], b[0], b[1], c[0], c[1], d[0], d[1]])
    }

    /// The even lanes of both, alternating, and then the odd ones.
    #[inline(always)]
    pub(super) fn interleave(self, other: Self) -> [Self; 2] {
        let (a, b) = (self.values, other.values);
        [
            self.with([a[0], b[0], a[2], b[2], a[4], b[4], a[6], b[6]]),
            self.with([a[1], b[1], a[3], b[3], a[5], b[5], a[7], b[7]]),
        ]
    }

    /// `self b + c`, rounded once.
    #[inline(always)]
    pub(super) fn mul_add(self, b: Self, c: Self) -> Self {
        by_register!(simd = self; a = self, b = b, c = c; simd.mul_add_f64s(a, b, c))
    }

    #[inline(always)]
    pub(super) fn sqrt(self) -> Self {
        by_register!(simd = self; a = self; simd.sqrt_f64s(a))
    }

    #[inline(always)]
    pub(super) fn abs(self) -> Self {
        by_register!(simd = self; a = self; simd.abs_f64s(a))
    }

    /// `then` where `self > bound`, and `otherwise` in the other lanes, NaN included.
    #[inline(always)]
    pub(super) fn if_above(self, bound: f64, then: Self, otherwise: Self) -> Self {
        by_register!(simd = self; a = self, then = then, otherwise = otherwise;
            simd.select_f64s(simd.greater_than_f64s(a, simd.splat_f64s(bound)), then, otherwise))
    }

    #[inline(always)]
    pub(super) fn total(self) -> f64 {
        let x = self.values;
        ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]))
    }

    /// `ln(1 + self)` where that is finite and not negative, within two units of the last place.
    #[inline(always)]
    pub(super) fn ln_1p(self) -> Self {
        let (exponent, mantissa) = (self + 1.0).split();
        // ln m = 2 atanh(s). As s^2 < 0.03, ten terms of the series reach the last place.
        let f = exponent.if_above(0.0, mantissa - 1.0, self);
        let s = f / (f + 2.0);
        let (z, z2) = (s * s, (s * s) * (s * s));
        let (mut even, mut odd) = (self.splat(2.0 / 19.0), self.splat(2.0 / 17.0));
        for power in [15.0, 11.0, 7.0] {
            even = even.mul_add(z2, self.splat(2.0 / power));
            odd = odd.mul_add(z2, self.splat(2.0 / (power - 2.0)));
        }
        let tail = z.mul_add(odd, even.mul_add(z2, self.splat(2.0 / 3.0)));
        exponent.mul_add(self.splat(std::f64::consts::LN_2), (s * z).mul_add(tail, s + s))
    }

    /// `e` and `m` with `self = m 2^e` and `m` within a factor `sqrt(2)` of 1, for `self >= 1`.
    #[inline(always)]
    fn split(self) -> (Self, Self) {
        const EXPONENT_BITS: u64 = 0xfff << 52;
        let lowest = std::f64::consts::FRAC_1_SQRT_2.to_bits();
        let field = by_register!(simd = self; a = self;
            cast(simd.and_u64s(simd.sub_u64s(cast(a), simd.splat_u64s(lowest)), simd.splat_u64s(EXPONENT_BITS))));
        let mantissa =
            by_register!(simd = self; a = self, e = field; cast(simd.sub_u64s(cast(a), cast(e))));
        if S::F64_LANES == 1 {
            return (self.with(field.values.map(|e| (e.to_bits() >> 52) as f64)), mantissa);
        }
        // Registers shift only in halves. Twelve places down, the field is the start of the fraction of 4096 + e.
        let biased = by_register!(simd = self; e = field, bias = self.splat(4096.0);
            cast(simd.or_u32s(simd.wrapping_dyn_shr_u32s(cast(e), simd.splat_u32s(12)), cast(bias))));
        (biased - 4096.0, mantissa)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Logarithm(f64);

    impl pulp::WithSimd for Logarithm {
        type Output = f64;
        fn with_simd<S: Simd>(self, simd: S) -> f64 {
            Lanes::zero(simd).padded(&[0.0, 0.0, 0.0, 0.0, 0.0, self.0]).ln_1p().total()
        }
    }

    #[test]
    fn the_logarithm_is_accurate_and_the_same_without_simd() {
        for u in (-20_000..20_000).map(|i| (f64::from(i) * 4e-3).exp()) {
            let found = pulp::Arch::new().dispatch(Logarithm(u));
            assert!((found / u.ln_1p() - 1.0).abs() <= 2.0 * f64::EPSILON, "at {u}");
            assert_eq!(found, pulp::Arch::Scalar.dispatch(Logarithm(u)));
        }
    }
}
