//! Means and medians, against closed forms and the conditions that define them.

use ottimo_manifold::*;
use proptest::prelude::*;

use crate::support::*;

fn converged(report: Result<Report, Error>) -> Report {
    let report = report.unwrap();
    assert_eq!(report.status(), Status::Converged, "{report:?}");
    report
}

fn mean(m: &(dyn Geodesic + Sync), points: &[f64]) -> Report {
    converged(Mean::new().minimize(&Cloud::new(m, points).unwrap()))
}

fn median(m: &(dyn Geodesic + Sync), points: &[f64]) -> Report {
    converged(Median::new().minimize(&Cloud::new(m, points).unwrap()))
}

/// Finds both centres, and checks them with the manifold's own scalar logarithm.
fn centres_are_stationary(m: &(dyn Geodesic + Sync), points: &[f64], weights: &[f64]) {
    let (cloud, total) =
        (Cloud::weighted(m, points, weights).unwrap(), weights.iter().sum::<f64>());
    for (power, report) in [(2, Mean::new().minimize(&cloud)), (1, Median::new().minimize(&cloud))]
    {
        let report = converged(report);
        let (x, blur) = (report.point(), 8.0 * report.certificate().resolution());
        let (mut pull, mut value, mut allowed) = (vec![0.0; m.tangent_len()], 0.0, 2e-12);
        for (y, w) in points.chunks(x.len()).zip(weights) {
            let (d, w) = (m.distance(x, y), w / total);
            value += w * d.powi(power);
            if power == 1 && d <= blur {
                allowed += w;
            } else {
                pull = combine(1.0, &pull, w * d.powi(power - 2), &log(m, x, y));
                allowed += w * d.powi(power - 2) * (1.0 + d) * blur;
            }
        }
        assert!(norm(&pull) <= allowed, "power {power}: {} > {allowed}", norm(&pull));
        assert!((value - report.value()).abs() <= 1e-13 * value + blur * (1.0 + value));
        assert!(report.evaluations() <= 80, "power {power}: {} passes", report.evaluations());
    }
}

proptest! {
    #![proptest_config(cases(400))]

    #[test]
    fn few_points_near_the_rim(seed: u64, count in 1..7usize, n in 1..5usize, c in 0.1..4.0f64) {
        let (ball, mut random) = (PoincareBall::with_curvature(n, -c)?, Random::new(seed));
        let (points, weights) = (scaled(1.0 / f64::sqrt(c), &random.in_ball(count, n, 12.0)), random.weights(count));
        centres_are_stationary(&ball, &points, &weights);
        centres_are_stationary(&ball.hyperboloid(), &lifted(&ball, n, &points), &weights);
    }

    #[test]
    fn clusters_of_any_size_anywhere(seed: u64, count in 2..150usize, n in 1..45usize, size in -9..2) {
        let (ball, mut random) = (PoincareBall::new(n)?, Random::new(seed));
        let centre = random.in_ball(1, n, 9.0);
        let points = random.around(&ball, &centre, count, 10f64.powi(size));
        centres_are_stationary(&ball, &points, &random.weights(count));
        centres_are_stationary(&ball.hyperboloid(), &lifted(&ball, n, &points), &vec![1.0; count]);
    }

    #[test]
    fn repeated_points(seed: u64, copies in 1..5usize, others in 1..6usize) {
        let (ball, mut random) = (PoincareBall::new(2)?, Random::new(seed));
        let points = [random.in_ball(1, 2, 3.0).repeat(copies), random.in_ball(others, 2, 3.0)].concat();
        centres_are_stationary(&ball, &points, &vec![1.0; copies + others]);
    }

    #[test]
    fn the_other_manifolds(seed: u64, count in 1..20usize, n in 2..5usize, spread in 0.0..1.4) {
        let mut random = Random::new(seed);
        let (weights, pole) = (random.weights(count), random.with_norm(n, 1.0));
        let (sphere, spd) = (Sphere::new(n)?, Spd::new(n)?);
        centres_are_stationary(&Euclidean::new(n)?, &random.gaussian(count * n), &weights);
        centres_are_stationary(&sphere, &random.around(&sphere, &pole, count, spread), &weights);
        centres_are_stationary(&spd, &random.around(&spd, &identity(n), count, 10.0 * spread), &weights);
    }

    #[test]
    fn centres_commute_with_isometries(seed: u64, count in 3..30usize, n in 2..6usize) {
        let (ball, spd, mut random) = (PoincareBall::new(n)?, Spd::new(n)?, Random::new(seed));
        let (shift, mirror) = (random.with_norm(n, 0.9), random.with_norm(n, 1.0));
        let moved = |x: &[f64]| translated(&shift, &combine(1.0, x, -2.0 * dot(x, &mirror), &mirror));
        let points = random.in_ball(count, n, 2.0);
        let images: Vec<_> = points.chunks(n).flat_map(moved).collect();
        assert!(ball.distance(&moved(mean(&ball, &points).point()), mean(&ball, &images).point()) < 1e-10);
        assert!((median(&ball, &points).value() - median(&ball, &images).value()).abs() < 1e-10);

        let a = combine(0.3, &random.gaussian(n * n), 3.0, &identity(n));
        let points = random.around(&spd, &identity(n), count, 4.0);
        let images: Vec<_> = points.chunks(n * n).flat_map(|x| congruence(&a, x, n)).collect();
        assert!(spd.distance(&congruence(&a, mean(&spd, &points).point(), n), mean(&spd, &images).point()) < 1e-10);
    }

    #[test]
    fn on_a_line_the_mean_averages_distances(seed: u64, count in 1..200usize) {
        let (line, points) = (PoincareBall::new(1)?, Random::new(seed).in_ball(count, 1, 12.0));
        let position = |x: &f64| (1.0 + x).ln() - (1.0 - x).ln();
        let exact = points.iter().map(position).sum::<f64>() / count as f64;
        let report = mean(&line, &points);
        assert!((position(&report.point()[0]) - exact).abs() <= 2e-12 + report.certificate().resolution());
    }
}

#[test]
fn one_point_and_equal_points_are_their_own_centre() {
    let ball = PoincareBall::new(3).unwrap();
    for point in [[0.3, -0.4, 0.5], [0.0; 3], [0.0, 1.0 - 1e-12, 0.0]] {
        for copies in [1, 7, 100] {
            for report in [mean(&ball, &point.repeat(copies)), median(&ball, &point.repeat(copies))]
            {
                assert_eq!((report.point(), report.value()), (&point[..], 0.0));
            }
        }
    }
    let (spd, matrix) = (Spd::new(2).unwrap(), [2.0, 0.3, 0.3, 1e-1]);
    assert!(apart(mean(&spd, &matrix.repeat(3)).point(), &matrix) < 1e-14);
    assert!(apart(median(&spd, &matrix.repeat(3)).point(), &matrix) < 1e-14);
}

#[test]
fn the_mean_of_two_is_their_midpoint_at_any_curvature() {
    let (ball, k) = (PoincareBall::with_curvature(2, -2.5).unwrap(), 2.5f64.sqrt());
    let on_axis = mean(&ball, &[0.0, 0.0, 0.6, 0.0]);
    assert!(apart(on_axis.point(), &[((0.6 * k).atanh() / 2.0).tanh() / k, 0.0]) < 1e-15);
    let (x, y) = ([0.6, 0.1], [-0.2, 0.55]);
    let (report, half) = (mean(&ball, &[x, y].concat()), ball.distance(&x, &y) / 2.0);
    assert!([x, y].iter().all(|end| (ball.distance(report.point(), end) - half).abs() < 1e-14));
    assert!((report.value() - half * half).abs() < 1e-13);
}

#[test]
fn a_median_that_is_a_data_point_is_found_exactly() {
    let points = [0.0, 0.0, 0.5, 0.0, 0.0, 0.5, -0.3, -0.4];
    assert_eq!(median(&PoincareBall::new(2).unwrap(), &points).point(), [0.0, 0.0]);
}

#[test]
fn a_median_leaves_a_data_point_that_is_not_optimal() {
    // By symmetry the median lies on the axis, where the three directions are 120 degrees apart.
    let (plane, points) = (Euclidean::new(2).unwrap(), [0.0, 0.0, 3.0, 1.0, 3.0, -1.0]);
    let cloud = Cloud::new(&plane, &points).unwrap();
    for start in [[0.0, 0.0], [3.0 + 4e-16, 1.0], [3.0 + 1e-14, 1.0]] {
        let report =
            converged(Median::new().start_from(&cloud, &start).map(|mut run| run.finish(&cloud)));
        assert!(apart(report.point(), &[3.0 - 1.0 / 3f64.sqrt(), 0.0]) < 1e-11);
    }
}

#[test]
fn commuting_matrices_have_the_geometric_mean_of_their_entries() {
    let (spd, e) = (Spd::new(2).unwrap(), std::f64::consts::E);
    let report = mean(&spd, &[e * e, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 1.0]);
    assert!(
        apart(report.point(), &[e, 0.0, 0.0, 1.0]) < 1e-14 && (report.value() - 1.0).abs() < 1e-14
    );
    let wide = [1e-60, 0.0, 0.0, 1e9, 1e30, 0.0, 0.0, 1e-12, 1.0, 0.0, 0.0, 1.0];
    assert!(spd.distance(mean(&spd, &wide).point(), &[1e-10, 0.0, 0.0, 0.1]) < 1e-11);
}

#[test]
fn large_matrices_have_stationary_centres_too() {
    let (spd, mut random) = (Spd::new(130).unwrap(), Random::new(4));
    centres_are_stationary(&spd, &random.around(&spd, &identity(130), 3, 10.0), &random.weights(3));
}

#[test]
fn newton_needs_few_passes_and_any_number_of_threads_gives_the_same_bits() {
    let mut random = Random::new(3);
    let (narrow, wide, spd) =
        (PoincareBall::new(10).unwrap(), PoincareBall::new(50).unwrap(), Spd::new(6).unwrap());
    let problems: [(&(dyn Geodesic + Sync), _); 3] = [
        (&narrow, random.in_ball(20_000, 10, 5.0)),
        (&wide, random.in_ball(5_000, 50, 5.0)),
        (&spd, random.around(&spd, &identity(6), 200, 5.0)),
    ];
    for (m, points) in problems {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| [mean(m, &points), median(m, &points)])
        });
        assert!(one[0].evaluations() <= 5 && one[1].evaluations() <= 7, "{one:?}");
        assert!(
            one.iter().zip(&three).all(|(a, b)| a.point() == b.point() && a.value() == b.value())
        );
    }
}

#[test]
fn groups_are_solved_as_clouds_of_their_own() {
    let (ball, points) = (PoincareBall::new(3).unwrap(), Random::new(5).in_ball(30, 3, 4.0));
    let cloud = Cloud::new(&ball, &points).unwrap();
    let labels: Vec<_> = (0..30).map(|row| row / 10).collect();
    let mut groups = Groups::from_labels(&labels, 4).unwrap();
    groups.push_weighted(&[0, 1], &[2.0, 1.0]).unwrap();
    groups.push(&[30]);
    let reports = Mean::new().minimize_each(&cloud, &groups);
    let found = |group: usize| reports[group].as_ref().unwrap().point();
    for (group, members) in points.chunks(30).enumerate() {
        assert!(ball.distance(found(group), mean(&ball, members).point()) < 1e-11);
    }
    let third =
        exp(&ball, &points[..3], &scaled(1.0 / 3.0, &log(&ball, &points[..3], &points[3..6])));
    assert!(ball.distance(found(4), &third) < 1e-11);
    assert_eq!(reports[3].as_ref().unwrap_err().to_string(), "group 3: there are no points");
    assert!(reports[5].is_err() && Groups::from_labels(&[2], 2).is_err());
}

#[test]
fn bad_clouds_are_refused_with_their_row() {
    let (disc, spd) = (PoincareBall::new(2).unwrap(), Spd::new(1).unwrap());
    let refused = |cloud: Result<Cloud<'_>, Error>, words: &str| {
        let message = cloud.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    };
    let mut points = vec![0.1; 100_000];
    points[70_000..70_004].copy_from_slice(&[3.0, 4.0, f64::NAN, 0.0]);
    refused(Cloud::new(&disc, &points), "row 35000 (counting from 0): the point has norm 5.0");
    refused(Cloud::new(&disc, &points[70_002..]), "NaN");
    refused(
        Cloud::new(&disc, &[0.0, 0.0, 0.0, 1.0]),
        "row 1 (counting from 0): the point has norm 1.0",
    );
    refused(Cloud::new(&disc.hyperboloid(), &[0.0, 0.0, 1.0, 1.0, 0.0, 1.0]), "row 1");
    refused(Cloud::new(&spd, &[1.0, 2.0, -1.0]), "row 2");
    refused(Cloud::new(&disc, &[]), "no points");
    refused(Cloud::new(&disc, &[0.0; 3]), "rows of 2");
    refused(
        Cloud::weighted(&disc, &[0.0; 4], &[1.0, -1.0]),
        "row 1 (counting from 0): the weight is -1.0",
    );
    refused(Cloud::weighted(&disc, &[0.0; 4], &[0.0, 0.0]), "zero");
    refused(Cloud::weighted(&disc, &[0.0; 4], &[1.0]), "length 1");
}
