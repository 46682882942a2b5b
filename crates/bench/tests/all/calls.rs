//! Short runs stay within ceilings on their calls.

use indicatif::ProgressBar;
use ottimo_bench::{Context, Settings, Size, suites};

/// The problem, the method, the most calls to an error of 1e-3, and the most for the whole run. The first
/// ceiling leaves a fifth of room, and the second a third.
const CEILINGS: [(&str, &str, u64, u64); 11] = [
    ("Shor", "proximal", 20, 35),
    ("Shor", "level", 30, 55),
    ("Shor", "nonmonotone", 20, 35),
    ("Goffin", "proximal", 65, 70),
    ("Goffin", "level", 65, 70),
    ("Goffin", "nonmonotone", 65, 70),
    ("random 200x2000", "proximal", 10, 15),
    ("random 200x2000", "level", 10, 15),
    ("random 200x2000", "nonmonotone", 10, 15),
    ("random 200x2000", "proximal/aggregated", 180, 380),
    ("tridia", "lbfgs/textbook", 305, 2350),
];

#[test]
fn short_runs_converge_within_their_ceilings() {
    let names = |names: &[&str]| names.iter().map(ToString::to_string).collect();
    let settings = Settings {
        size: Size::Tour,
        problems: names(&["Shor", "Goffin", "random 200x2000", "tridia"]),
        methods: names(&["proximal", "level", "nonmonotone", "lbfgs/textbook"]),
        time_limit: Some(600.0),
        ..Settings::default()
    };
    let mut context = Context::new(settings, ProgressBar::hidden());
    for suite in
        suites().iter().filter(|suite| ["classic", "set-cover", "smooth"].contains(&suite.name))
    {
        context.run(suite).unwrap();
    }
    assert_eq!(context.records.len(), CEILINGS.len());
    for (record, (problem, method, most_to_accuracy, most)) in context.records.iter().zip(CEILINGS)
    {
        assert_eq!(
            (&*record.problem, &*record.method, &*record.status),
            (problem, method, "converged")
        );
        let (to_accuracy, all) = (record.evaluations_to("1e-3").unwrap(), record.evaluations);
        assert!(
            to_accuracy <= most_to_accuracy && all <= most,
            "{problem} by {method}: {to_accuracy} calls to 1e-3, and {all} in all"
        );
    }
}
