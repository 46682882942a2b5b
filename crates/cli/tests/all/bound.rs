//! `ottimo bound set-cover`, and what all families share, as a user runs it.

use std::path::PathBuf;
use std::process::Output;

use serde_json::Value;

use crate::common;

/// Three rows in a ring, and a column for each pair: the relaxation takes half of each.
const RING: &str = "3 3\n10 10 10\n2 1 2\n2 2 3\n2 3 1\n";

fn bound(input: &str, arguments: &[&str]) -> Output {
    common::ottimo(&[&["bound", "set-cover"], arguments].concat(), input)
}

fn json(output: &Output) -> Value {
    assert!(
        output.status.success() && output.stderr.is_empty(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn every_bundle_method_finds_the_bound() {
    let uneven = RING.replace("10 10 10", "10 12 14");
    for method in
        ["proximal", "variable-metric", "level", "trust-region", "nonmonotone", "cutting-plane"]
    {
        let result = json(&bound(&uneven, &["-", "--json", "--method", method, "--threads", "2"]));
        assert_eq!(
            (&result["format"], &result["status"], &result["side"]),
            (&1.into(), &"converged".into(), &"lower".into())
        );
        assert!(
            (18.0 - 2e-5..=18.0 + 1e-12).contains(&result["bound"].as_f64().unwrap()),
            "{result}"
        );
        assert!(
            (18.0 - 1e-12..18.001).contains(&result["primal_value"].as_f64().unwrap()),
            "{result}"
        );
        assert!(
            result["evaluations"].as_u64().unwrap() > 0
                && result["seconds"].as_f64().unwrap() > 0.0
        );
    }
}

#[test]
fn a_limit_leaves_a_valid_bound() {
    for (flag, value, status) in [
        ("--max-evaluations", "1", "evaluation-limit"),
        ("--time-limit", "0", "time-limit"),
        ("--cutoff", "14", "target-reached"),
    ] {
        let result = json(&bound(RING, &["-", "--json", flag, value]));
        assert!(
            result["status"] == status && result["bound"].as_f64().unwrap() <= 15.0,
            "{result}"
        );
    }
    assert!(
        String::from_utf8(bound(RING, &["-"]).stdout)
            .unwrap()
            .starts_with("lower bound   15\nstatus        converged\n")
    );
}

#[test]
fn bad_input_exits_with_2_and_names_the_cause() {
    for (input, arguments, cause) in [
        (&RING[..20], &["-"][..], "truncated"),
        ("2 2\n10 10\n1 1\n0\n", &["-"], "no column covers row 2"),
        (RING, &["-", "--tolerance", "-1"], "`tolerance` is -1"),
        (RING, &["-", "--time-limit", "-1"], "not negative"),
        (RING, &["-", "--method", "simplex"], "possible values"),
        (RING, &["no-such-file"], "no-such-file: cannot read it"),
    ] {
        let output = bound(input, arguments);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(2) && output.stdout.is_empty() && message.contains(cause),
            "{message}"
        );
    }
}

#[test]
#[ignore = "needs the public instances in OTTIMO_INSTANCES"]
fn public_covering_files_meet_their_references() {
    let folder =
        PathBuf::from(std::env::var_os("OTTIMO_INSTANCES").expect("OTTIMO_INSTANCES is not set"));
    let references = std::fs::read_to_string(folder.join("reference.csv")).unwrap();
    let rows: Vec<Vec<&str>> = references.lines().map(|line| line.split(',').collect()).collect();
    assert!(rows.iter().any(|row| row[0] == "set-cover"));
    for row in rows.iter().filter(|row| row[0] == "set-cover") {
        let (path, reference) =
            (folder.join("set-cover").join(row[1]), row[3].parse::<f64>().unwrap());
        let small = ["scp41.txt", "scpa1.txt"].contains(&row[1]);
        for method in ["proximal", "level", "trust-region", "nonmonotone"]
            .into_iter()
            .take(if small { 4 } else { 1 })
        {
            let result = json(&bound("", &[path.to_str().unwrap(), "--json", "--method", method]));
            let shortfall = 1.0 - result["bound"].as_f64().unwrap() / reference;
            assert!(
                result["status"] == "converged" && (-1e-10..=1e-6).contains(&shortfall),
                "{}: {result}",
                row[1]
            );
        }
    }
}
