//! Arithmetic on eight numbers at once, written so that the compiler vectorizes it.
//!
//! The width is fixed and every fused product is explicit, so that results are the same to the bit
//! on every processor.

pub(super) const LANES: usize = 8;

pub(super) type Lanes = [f64; LANES];

pub(super) const ZERO: Lanes = [0.0; LANES];

#[inline(always)]
pub(super) fn each(mut lane: impl FnMut(usize) -> f64) -> Lanes {
    [lane(0), lane(1), lane(2), lane(3), lane(4), lane(5), lane(6), lane(7)]
}

/// `a b + sum`.
#[inline(always)]
pub(super) fn fused(a: &Lanes, b: &Lanes, sum: Lanes) -> Lanes {
    each(
        #[inline(always)]
        |l| a[l].mul_add(b[l], sum[l]),
    )
}

#[inline(always)]
pub(super) fn total(x: &Lanes) -> f64 {
    ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]))
}

/// `ln(1 + u)` for a finite `u >= 0`, within two units of the last place, and without a branch.
#[inline(always)]
pub(super) fn ln_1p(u: f64) -> f64 {
    const MANTISSA_BITS: u32 = 52;
    const TWO_TO_52: f64 = (1u64 << MANTISSA_BITS) as f64;
    // Split 1 + u as m 2^e with m within a factor sqrt(2) of 1.
    let bits = (1.0 + u).to_bits();
    let e = bits.wrapping_sub(std::f64::consts::FRAC_1_SQRT_2.to_bits()) >> MANTISSA_BITS;
    let m = f64::from_bits(bits.wrapping_sub(e << MANTISSA_BITS));
    let exponent = f64::from_bits(e | TWO_TO_52.to_bits()) - TWO_TO_52;
    // ln m = 2 atanh(s). As s^2 < 0.03, ten terms of the series reach the last place.
    let f = if e == 0 { u } else { m - 1.0 };
    let s = f / (2.0 + f);
    let (z, z2) = (s * s, (s * s) * (s * s));
    let even = z2.mul_add(2.0 / 19.0, 2.0 / 15.0).mul_add(z2, 2.0 / 11.0).mul_add(z2, 2.0 / 7.0);
    let odd = z2.mul_add(2.0 / 17.0, 2.0 / 13.0).mul_add(z2, 2.0 / 9.0).mul_add(z2, 2.0 / 5.0);
    let tail = z.mul_add(odd, even.mul_add(z2, 2.0 / 3.0));
    exponent.mul_add(std::f64::consts::LN_2, (s * z).mul_add(tail, 2.0 * s))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_logarithm_matches_that_of_the_standard_library() {
        assert_eq!(super::ln_1p(0.0), 0.0);
        for i in -200_000..200_000 {
            let u = (f64::from(i) * 4e-4).exp();
            assert!((super::ln_1p(u) / u.ln_1p() - 1.0).abs() <= 2.0 * f64::EPSILON, "at {u}");
        }
    }
}
