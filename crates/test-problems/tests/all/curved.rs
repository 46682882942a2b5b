//! The curved convex families. The benchmark's tests solve them, which checks their minima.

use ottimo_core::check_objective;
use ottimo_oracle::check_oracle;
use ottimo_test_problems::curved;

#[test]
fn curved_problems_are_convex_and_have_true_subgradients() {
    for (n, seed) in [(2, 0), (7, 1), (30, 2)] {
        for mut problem in curved::of_size(n, seed).unwrap() {
            let x: Vec<f64> = (1..=n).map(|i| (i as f64).powi(2).cos()).collect();
            assert_eq!(check_objective(&mut problem, &x).err(), None, "{problem}");
            assert_eq!(check_oracle(&mut problem, &x, seed).err(), None, "{problem}");
        }
    }
}

#[test]
fn bad_sizes_are_errors() {
    assert!(curved::of_size(0, 0).is_err() && curved::max_of_quadratics(5, 2, 0).is_err());
    assert!(curved::lasso(0, 5, 0).is_err() && curved::hinge(4, 5, 0).is_err());
}
