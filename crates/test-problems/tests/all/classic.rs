//! The classic problems against their published values.

use ottimo_oracle::check_oracle;
use ottimo_test_problems::classic;

#[test]
fn classic_problems_have_their_published_first_values_and_true_subgradients() {
    let first_values = [
        5.41,
        20.0,
        6.0,
        56.0,
        1.0,
        -0.8,
        0.0,
        80.0,
        5337.066429,
        400.0,
        20.0,
        1225.0,
        4.499205338,
        68.81721793,
        999.0,
        19980.0,
        19980.0,
    ];
    assert_eq!(classic::all().len(), first_values.len());
    for (mut problem, expected) in classic::all().into_iter().zip(first_values) {
        let start = problem.start();
        let value = problem.value(&start, &mut start.clone());
        assert!(
            (value - expected).abs() <= 1e-9 * (1.0 + f64::abs(expected)),
            "{problem:?}: {value}"
        );
        check_oracle(&mut problem, &start, 1).unwrap();
    }
}
