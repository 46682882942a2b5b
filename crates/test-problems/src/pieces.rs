//! What the nonsmooth problems are made of: maxima of smooth pieces, chains of them, and distances.

/// A smooth function of two variables at a point: its value and its two partial derivatives.
pub(crate) type Piece = [f64; 3];

/// The sum, over neighbouring variables, of the largest piece.
pub(crate) fn chained<const P: usize>(
    pieces: impl Fn(f64, f64) -> [Piece; P],
) -> impl Fn(&[f64], &mut [f64]) -> f64 {
    move |x, g| {
        let mut sum = 0.0;
        for i in 1..x.len() {
            let pieces = pieces(x[i - 1], x[i]);
            let [value, by_a, by_b] = pieces[first_max(pieces.iter().map(|piece| piece[0])).0];
            sum += value;
            g[i - 1] += by_a;
            g[i] += by_b;
        }
        sum
    }
}

/// The largest of the sums of each piece over neighbouring variables.
pub(crate) fn largest_chain<const P: usize>(
    pieces: impl Fn(f64, f64) -> [Piece; P],
) -> impl Fn(&[f64], &mut [f64]) -> f64 {
    move |x, g| {
        let sum = |piece: usize| x.windows(2).map(|pair| pieces(pair[0], pair[1])[piece][0]).sum();
        let (piece, _) = first_max((0..P).map(sum));
        chained(|a, b| [pieces(a, b)[piece]])(x, g)
    }
}

pub(crate) fn sign(x: f64) -> f64 {
    if x >= 0.0 { 1.0 } else { -1.0 }
}

pub(crate) fn first_max(values: impl Iterator<Item = f64>) -> (usize, f64) {
    values
        .enumerate()
        .fold((0, f64::NEG_INFINITY), |best, next| if next.1 > best.1 { next } else { best })
}

/// The distance between two of the `points` of a plane. Its slope, times the `weight` at that distance, is
/// added to `g`, which covers the first points; the others are fixed.
pub(crate) fn distance(
    points: &[[f64; 2]],
    [from, to]: [usize; 2],
    weight: impl FnOnce(f64) -> f64,
    g: &mut [f64],
) -> f64 {
    let offset = [0, 1].map(|axis| points[to][axis] - points[from][axis]);
    let length = offset[0].hypot(offset[1]);
    let factor = if length > 0.0 { weight(length) / length } else { 0.0 };
    for (point, factor) in [(to, factor), (from, -factor)] {
        if let Some(slope) = g.get_mut(2 * point..2 * point + 2) {
            ottimo_core::kernels::axpy(factor, &offset, slope);
        }
    }
    length
}
