//! Snapshots of the tables, the safety of the page, and the stored records.

use ottimo_bench::{Case, Note, Record, Results, report};

fn record(problem: &str, method: &str, seconds: f64, error: f64) -> Record {
    let mut record =
        Record { status: "converged".into(), evaluations: 40, seconds, ..Record::default() };
    record.end_at(&Case { name: problem.into(), size: 10, minimum: 0.0 }, error);
    Record { suite: "suite".into(), method: method.into(), is_peer: method != "ours", ..record }
}

fn records(problem: &str) -> Vec<Record> {
    vec![
        record(problem, "ours", 0.002, 1e-7),
        record(problem, "peer/slow", 0.5, 1e-9),
        record(problem, "peer/fast", 0.008, 1e-4),
        record("other", "ours", 3.0, 1e-8),
        record("other", "peer/slow", 1.5, 1e-8),
    ]
}

#[test]
fn tables() {
    insta::assert_snapshot!(report::text(&records("first")));
    let earlier = [Record { status: "stalled".into(), ..record("first", "ours", 0.004, 1e-3) }];
    insta::assert_snapshot!(report::changes(&earlier, &records("first")));
}

#[test]
fn calls_are_compared_where_both_methods_solve() {
    let run = |problem: &str, method: &str, to_accuracy, evaluations, error| {
        let mut record = Record { evaluations, ..record(problem, method, 1.0, error) };
        record.evaluations_to.insert("1e-6".into(), to_accuracy);
        Record { suite: "nonconvex".into(), ..record }
    };
    let text = report::text(&[
        run("a/10/0", "ours", Some(10), 30, 0.0),
        run("a/10/0", "wolfe-bfgs", Some(20), 30, 0.0),
        run("a/10/0", "peer/early", Some(5), 90, 0.0),
        run("a/10/0", "peer/short", Some(8), 10, 0.0),
        run("b/10/0", "ours", Some(40), 120, 0.0),
        run("b/10/0", "wolfe-bfgs", Some(320), 480, 0.0),
        run("b/10/0", "peer/early", None, 1, 0.1),
    ]);
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for row in [
        "ours 2 2 2 0 20.0 60.0",
        "peer/early 2 1 2 1 5.00 90.0",
        "ours wolfe-bfgs all 2 of 2 0.25 0.50",
        "ours wolfe-bfgs a 1 of 1 0.50 1.00",
        "ours best other peer all 1 of 2 2.00 3.00",
    ] {
        assert!(text.contains(row), "{row} in {text}");
    }
}

#[test]
fn names_stay_text_in_the_page() {
    let name = "</title></text></svg><script>alert(1)</script>&\"";
    let mut records = records(name);
    records.iter_mut().for_each(|record| {
        (record.suite, record.method) = (name.into(), format!("{}{name}", record.method))
    });
    let page = report::page(&records, &[Note { suite: "suite", text: name.into() }], &[]).unwrap();
    assert!(!page.contains("<script") && page.matches("&lt;script&gt;").count() > 10);
    assert!(page.contains("Performance profile at 1e-6") && page.contains("Time to accuracy"));
}

#[test]
fn stored_records_read_back_and_other_formats_are_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let json = serde_json::to_string(&Results::new(records("first"))).unwrap();
    std::fs::write(&file, &json).unwrap();
    assert_eq!(
        report::text(&Results::read(file.path()).unwrap().records),
        report::text(&records("first"))
    );
    std::fs::write(&file, json.replace("\"format\":1", "\"format\":2")).unwrap();
    assert!(Results::read(file.path()).unwrap_err().to_string().contains("its format is 2"));
}
