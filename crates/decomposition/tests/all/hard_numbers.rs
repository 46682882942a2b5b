//! Ordinary models whose numbers mislead a floating-point solver, each with its bound in closed form.

use ottimo_bundle::{Proximal, Status};
use ottimo_decomposition::{Blocks, Model, Relaxation};

use crate::solvers::each_solver;
use crate::support::read;

/// Every solver converges to the `expected` bound, and nothing passes it.
#[track_caller]
fn assert_bound((model, blocks): (Model, Blocks), expected: f64) {
    each_solver(&model, &blocks, |decomposition| {
        let mut dual = decomposition.dual().unwrap();
        let (start, sense) = (dual.start(), model.sense());
        let report = Proximal::new().max_evaluations(1000).minimize(&mut dual, &start).unwrap();
        let conclusion = dual.conclude(report.status(), report.point(), 1e-6, 100).unwrap();
        assert_eq!(conclusion.status(), Status::Converged);
        let shortfall = |bound: f64| (sense.bound(bound) - sense.bound(expected)) / expected.abs();
        let best = dual.best_bound().unwrap().0;
        assert!(shortfall(best) <= 1e-6, "{best}");
        for bound in [best, sense.bound(report.value()), dual.lp_bound().unwrap()] {
            assert!(shortfall(bound) >= -1e-9, "{bound}");
        }
    });
}

/// Rows that make each of the columns `a1` to `a{length}` this `factor` times the one before.
fn chain(length: usize, factor: u32, relation: &str) -> String {
    (0..length).map(|k| format!(" r{k}: a{} - {factor} a{k} {relation} 0\n", k + 1)).collect()
}

#[test]
fn a_big_m_leaves_the_fixed_costs_in_place() {
    for big_m in [1e6, 1e9, 2147483647.0, 1e12] {
        let one_item = format!(
            "min\n 143 y1 + 3.1 x1 + 1.35 s1 + 20 z1 + 186 y2 + 2.9 x2 + 0.45 s2 + 20 z2\nst\n \
            d1: x1 - s1 + z1 = 7\n m1: x1 - {big_m} y1 <= 0\n d2: x2 - s2 + s1 + z2 = 11\n m2: x2 - {big_m} y2 <= 0\n \
            link1: x1 <= 110\n link2: x2 <= 110\nbinary\n y1 y2\nend"
        );
        assert_bound(read(&one_item), 213.65);
        let item = |name: &str, first: u32, second: u32| {
            format!(
                " {name}1: x{name}1 - s{name}1 = {first}\n {name}2: x{name}2 - s{name}2 + s{name}1 = {second}\n \
                m{name}1: x{name}1 - {big_m} y{name}1 <= 0\n m{name}2: x{name}2 - {big_m} y{name}2 <= 0\n"
            )
        };
        let two_items = format!(
            "min\n 315 ya1 + 2.1 xa1 + 0.45 sa1 + 361 ya2 + 3.5 xa2 + 0.65 sa2 + 344 yb1 + 3.1 xb1 + 0.95 sb1\n \
            + 211 yb2 + 3.6 xb2 + 0.25 sb2\nst\n{}{} link1: xa1 + xb1 <= 220\n link2: xa2 + xb2 <= 220\n\
            binary\n ya1 ya2 yb1 yb2\nend",
            item("a", 49, 97),
            item("b", 100, 38)
        );
        assert_bound(read(&two_items), 1772.135567010309);
    }
}

#[test]
fn a_big_m_that_is_reached_keeps_the_lp_bound_valid() {
    let lp = "min\n -2.77819 a + 60 y + 1e4 s + 7.32676 b - 9.03356 c + 8 z - 0.00164792 d - 0.8271 w\nst\n \
        m1: 3 a - 1e7 y <= 0\n need: 2 a + s >= 1\n m2: 4 b + 5 c - 1e7 z <= 0\n link1: 4 a + 3 c >= 6\n \
        link2: 3 a + 4 b + 3 d + w <= 1e7\nbinary\n y z\nend";
    assert_bound(read(lp), 68.0 - 2.77819 * 1e7 / 3.0 - 9.03356 * 2e6);
}

#[test]
fn a_penalty_hides_no_small_cost() {
    let unused = "min\n buy + 1.005 make + 1e9 short + 5 y\nst\n need: buy + make + short >= 10000\n link: y >= 1\n\
        bounds\n make <= 10000\nbinary\n y\nend";
    assert_bound(read(unused), 10005.0);
    let ray = "min\n -0.005 x + 1e9 s + y\nst\n a: x + s >= 1\n b: y <= 1\n link: x + y <= 1e6\ngeneral\n y\nend";
    assert_bound(read(ray), -5000.0);
}

#[test]
fn a_tiny_cost_counts_over_a_wide_range() {
    let real = "min\n -5 x + 1.5e-7 w + k\nst\n a: -7 k >= 0\nbounds\n x <= 1\n -5e7 <= w <= 5e7\n k <= 3\ngeneral\n x k\nend";
    assert_bound(read(real), -12.5);
    for length in [0, 400] {
        let idle: String =
            (0..length).map(|k| format!(" p{k}: v{k} - v{} <= 1\n", k + 1)).collect();
        let whole = format!(
            "min\n -100 y + u + 1e-9 k\nst\n need: k - 3e9 y >= 0\n tie: v0 - y <= 1\n{idle} link: u + y <= 4\n\
            binary\n y\ngeneral\n k\nend"
        );
        assert_bound(read(&whole), -97.0);
    }
}

#[test]
fn conversions_of_units_give_no_false_verdict() {
    let cases = [
        (format!("min\n 3e-5 a3\nst\n link: a0 >= 1\n{}", chain(3, 1000, "=")), 3e4),
        (format!("min\n a10\nst\n link: a0 >= 1\n{}", chain(10, 10, "=")), 1e10),
        (format!("max\n a31\nst\n link: a0 <= 1\n{}", chain(31, 2, "<=")), 2147483648.0),
        (format!("max\n 3e-5 a1\nst\n link: a0 <= 40\n{}", chain(1, 1_000_000_000, "=")), 1.2e6),
        (
            format!(
                "min\n 1000 x + 2000 y - 100 a0\nst\n link: x + y >= 70\n a: x <= 40\n b: a0 <= 1\n{}",
                chain(9, 10, ">=")
            ),
            99900.0,
        ),
    ];
    for (lp, expected) in cases {
        assert_bound(read(&format!("{lp}end")), expected);
    }
}

#[test]
fn a_search_along_a_ray_of_whole_numbers_ends() {
    let lp = "max\n 11 x + 5 y - z\nst\n a: 7 x + 9 y - 3 z <= 15\n link: y = 3\nbounds\n x <= 1\n y free\n\
        general\n x y z\nend";
    assert_bound(read(lp), 19.0);
    // No row limits these two, and the block has no solution that branching could rule out.
    let (model, blocks) = read(
        "min\n x\nst\n a: x + 2 y - 2 z = 1\n b: x - 4 u + 4 v = 0\n link: x >= 0\nbounds\n x <= 3\ngeneral\n x y z u v\nend",
    );
    each_solver(&model, &blocks, |decomposition| {
        let mut dual = decomposition.dual().unwrap();
        let start = dual.start();
        let report = Proximal::new().minimize(&mut dual, &start).unwrap();
        assert_eq!(report.status(), Status::EvaluationFailed);
    });
}

#[test]
fn a_big_m_that_only_the_costs_limit_leaves_a_long_horizon_solvable() {
    let demands: Vec<_> = (0..30).map(|period| f64::from(20 + period * 37 % 90)).collect();
    let (mut costs, mut rows, mut setups) = (String::new(), String::new(), String::new());
    for (t, demand) in demands.iter().enumerate() {
        let earlier = if t > 0 { format!("+ s{}", t - 1) } else { String::new() };
        costs += &format!(" + 300 y{t} + x{t} + 2 s{t}\n");
        rows += &format!(" d{t}: x{t} - s{t} {earlier} = {demand}\n m{t}: x{t} - 1e9 y{t} <= 0\n");
        setups += &format!(" y{t}\n");
    }
    // The recursion of Wagner and Whitin, over the period of the last setup.
    let mut least = vec![0.0];
    for end in 1..=demands.len() {
        let lot = |start: usize| {
            (start..end).map(|t| demands[t] * (1.0 + 2.0 * (t - start) as f64)).sum::<f64>()
        };
        least.push(
            (0..end).map(|start| least[start] + 300.0 + lot(start)).fold(f64::INFINITY, f64::min),
        );
    }
    assert_bound(read(&format!("min\n{costs}st\n{rows}binary\n{setups}end")), least[demands.len()]);
}
