//! A small seeded part of the suite `disguised`, for the smooth methods.

use indicatif::ProgressBar;
use ottimo_bench::disguised::{Fault, Label};
use ottimo_bench::{Context, Record, Settings, suites};

fn runs(settings: Settings) -> Vec<Record> {
    let methods = vec!["quasi-newton".to_owned(), "riemannian".to_owned()];
    let mut context = Context::new(Settings { methods, ..settings }, ProgressBar::hidden());
    for suite in suites().iter().filter(|suite| suite.name == "disguised") {
        context.run(suite).unwrap();
    }
    context.records.into_iter().filter(|r| Label::parse(&r.problem).is_some()).collect()
}

#[test]
fn no_method_claims_a_minimum_while_it_crawls_along_a_valley() {
    let problems = [
        "powell/1e2/0000",
        "ball/1e6/0128",
        "ball/1e8/0110",
        "ball/1e8/0116",
        "ball/1e8/0118",
        "ball/1e8/0122",
        "ball/1e8/0127",
        "ball/1e8/0703",
        "hyperboloid/1e8/0102",
        "hyperboloid/1e8/0107",
        "hyperboloid/1e8/0113",
        "hyperboloid/1e8/0116",
        "hyperboloid/1e8/0118",
        "hyperboloid/1e8/0134",
        "hyperboloid/1e8/0135",
    ];
    let runs =
        runs(Settings { problems: problems.map(String::from).into(), ..Settings::default() });
    assert_eq!(runs.len(), 13 + 14 * 6);
    for record in &runs {
        assert!(!Fault::FalseEnding.is_in(record), "{} on {}", record.method, record.problem);
    }
}

#[test]
fn no_smooth_method_claims_a_false_minimum_and_lbfgs_finds_the_true_one() {
    let problems = ["/1e4/", "/1e6/"].map(String::from).into();
    let runs = runs(Settings { problems, seeds: Some(0..2), ..Settings::default() });
    assert_eq!(runs.len(), 4 * (8 * 13 + 4 * 6));
    for record in &runs {
        let name = format!("{} on {}", record.method, record.problem);
        assert!(!Fault::FalseEnding.is_in(record) && !Fault::Infeasible.is_in(record), "{name}");
        if record.method == "quasi-newton/lbfgs" {
            assert_eq!(record.status, "converged", "{name}");
        }
    }
}
