//! Lines through points, by least squares and by Huber's loss.

/// Huber's constant, which keeps 95% of the efficiency of least squares on normal errors.
const HUBER: f64 = 1.345;
/// The median absolute value of a standard normal variable.
const NORMAL_MEDIAN: f64 = 0.6745;
/// Reweighting converges linearly, and fast: this many rounds leave no visible change.
const ROUNDS: usize = 100;

#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    pub(super) slope: f64,
    intercept: f64,
}

impl Line {
    /// `None` unless the points have two different abscissae.
    pub(super) fn least_squares(points: &[(f64, f64)]) -> Option<Self> {
        Self::weighted(points, |_| 1.0)
    }

    /// By iteratively reweighted least squares, with the scale taken from the median residual.
    pub(super) fn huber(points: &[(f64, f64)]) -> Option<Self> {
        let mut line = Self::least_squares(points)?;
        for _ in 0..ROUNDS {
            let residual = |&(x, y): &(f64, f64)| (y - line.at(x)).abs();
            let mut residuals: Vec<f64> = points.iter().map(residual).collect();
            residuals.sort_by(f64::total_cmp);
            let threshold = HUBER * residuals[residuals.len() / 2] / NORMAL_MEDIAN;
            if threshold == 0.0 {
                break;
            }
            line = Self::weighted(points, |point| (threshold / residual(point)).min(1.0))?;
        }
        Some(line)
    }

    pub(super) fn at(&self, x: f64) -> f64 {
        self.intercept + self.slope * x
    }

    fn weighted(points: &[(f64, f64)], weight: impl Fn(&(f64, f64)) -> f64) -> Option<Self> {
        let sum = |term: &dyn Fn(f64, f64) -> f64| {
            points.iter().map(|point| weight(point) * term(point.0, point.1)).sum::<f64>()
        };
        let total = sum(&|_, _| 1.0);
        let (mean_x, mean_y) = (sum(&|x, _| x) / total, sum(&|_, y| y) / total);
        let slope = sum(&|x, y| (x - mean_x) * (y - mean_y)) / sum(&|x, _| (x - mean_x).powi(2));
        slope.is_finite().then_some(Self { slope, intercept: mean_y - slope * mean_x })
    }
}

#[cfg(test)]
mod tests {
    use super::Line;

    #[test]
    fn an_outlier_tilts_least_squares_but_not_huber() {
        let mut points: Vec<_> = (-5..=5).map(|x| (f64::from(x), f64::from(2 * x + 1))).collect();
        points[10].1 += 22.0;
        // The squares of the abscissae sum to 110, so the outlier adds 5 * 22 / 110 to the slope.
        assert!((Line::least_squares(&points).unwrap().slope - 3.0).abs() < 1e-12);
        assert!((Line::huber(&points).unwrap().at(10.0) - 21.0).abs() < 1e-3);
        assert!(Line::huber(&[(1.0, 1.0), (1.0, 2.0)]).is_none());
    }
}
