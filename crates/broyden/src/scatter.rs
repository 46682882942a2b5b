//! Numbers without a pattern, for directions that no function is likely to favour.

/// A number between -1 and 1 that depends only on `index`, by the mixer of Steele, Lea and Flood.
pub(crate) fn scatter(index: u64) -> f64 {
    let mut z = index.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z as i64 as f64 / i64::MAX as f64
}
