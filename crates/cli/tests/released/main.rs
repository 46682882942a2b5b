//! Today's command against the files that the released one wrote: see `write.sh`.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// These depend on the course of a run, and need only keep their types.
const FREE: [&str; 10] = [
    "seconds",
    "evaluations",
    "iterations",
    "gap",
    "gradient_norm",
    "resolution",
    "primal_value",
    "multipliers",
    "rows",
    "entries",
];
/// Two runs that converge at the default tolerance agree this well.
const AGREEMENT: f64 = 1e-5;

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released")
}

fn ottimo(arguments: &[&str]) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ottimo"));
    let output = command.current_dir(folder()).args(arguments).output().unwrap();
    assert!(output.status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(folder().join(path)).unwrap()
}

fn parse(json: &str) -> Value {
    serde_json::from_str(json).unwrap()
}

/// Calls `visit` with the name and the arguments of each run of the release.
fn each_run(visit: impl Fn(&str, &[&str])) {
    let table = read("commands.txt");
    assert_eq!(table.lines().count(), 8);
    for words in table.lines().map(|line| line.split(' ').collect::<Vec<_>>()) {
        visit(words[0], &[&words[1..], &["--json"]].concat());
    }
}

/// The first place where `now` lacks something of `before`, or differs from it unless it `is_free`.
fn difference(before: &Value, now: &Value, is_free: bool) -> Option<String> {
    let agrees = match (before, now) {
        (Value::Object(before), Value::Object(now)) => {
            return before.iter().find_map(|(key, before)| {
                let Some(now) = now.get(key) else { return Some(format!("{key} is missing")) };
                let is_free = is_free || FREE.contains(&key.as_str());
                difference(before, now, is_free).map(|cause| format!("{key}: {cause}"))
            });
        }
        (Value::Array(before), Value::Array(now))
            if before.len() == now.len() || (is_free && !now.is_empty()) =>
        {
            return before
                .iter()
                .zip(now)
                .find_map(|(before, now)| difference(before, now, is_free));
        }
        (Value::Number(before), Value::Number(now)) => {
            let (a, b) = (before.as_f64().unwrap(), now.as_f64().unwrap());
            before.is_f64() == now.is_f64()
                && (is_free || (a - b).abs() <= AGREEMENT * (1.0 + a.abs()))
        }
        (Value::Null, _) => true,
        _ => before == now,
    };
    (!agrees).then(|| format!("{before} became {now}"))
}

#[test]
fn results_and_written_files_keep_their_fields() {
    each_run(|name, arguments| {
        let scratch = tempfile::tempdir().unwrap();
        let paths =
            ["multipliers", "primal"].map(|kind| scratch.path().join(kind).display().to_string());
        let flags = ["--multipliers", &paths[0], "--primal", &paths[1]];
        let files = match arguments[0] {
            "bound" => vec![
                ("", ottimo(&[arguments, &flags].concat())),
                (".multipliers", read(&paths[0])),
                (".primal", read(&paths[1])),
            ],
            _ => vec![("", ottimo(arguments))],
        };
        for (kind, now) in files {
            let file = format!("written/{name}{kind}.json");
            assert_eq!(difference(&parse(&read(&file)), &parse(&now), false), None, "{file}");
        }
    });
}

#[test]
fn saved_multipliers_give_their_bound() {
    each_run(|name, arguments| {
        if arguments[0] == "bound" {
            let file = format!("written/{name}.multipliers.json");
            let now = ottimo(&[arguments, &["--start", &file, "--max-evaluations", "1"]].concat());
            let [before, now] =
                [read(&file), now].map(|json| parse(&json)["bound"].as_f64().unwrap());
            assert!((now - before).abs() <= 1e-12 * before.abs(), "{file}: {before} became {now}");
        }
    });
}

#[test]
fn every_flag_and_choice_is_still_offered() {
    // A help text has its flags, and lists of choices as `- name: meaning` or `[possible values: ...]`.
    let offers = |help: &str| -> Vec<String> {
        let of_line = |line: &str| -> Vec<String> {
            let list = line.split_once("[possible values: ").map(|(_, list)| list);
            let names = list.or_else(|| line.strip_prefix("- ")?.split(':').next());
            let names = names.or_else(|| line.starts_with('-').then(|| line.split('<').next())?);
            let words = names.unwrap_or_default().split([' ', ',', ']']);
            words.filter(|word| !word.is_empty()).map(String::from).collect()
        };
        help.lines().flat_map(|line| of_line(line.trim())).collect()
    };
    for (command, examples) in [("bound", ["--cutoff", "volume"]), ("mean", ["-q", "armijo"])] {
        let before = offers(&read(format!("written/{command}.help.txt")));
        assert!(examples.iter().all(|example| before.contains(&example.to_string())), "{before:?}");
        let now = offers(&ottimo(&[command, "--help"]));
        assert_eq!(before.iter().find(|offer| !now.contains(offer)), None, "of {command}");
    }
}

#[test]
fn a_lost_or_changed_field_is_found() {
    let before = r#"{"bound": 2.0, "side": "lower", "evaluations": 3, "entries": [{"job": 1}]}"#;
    for (from, to, is_break) in [
        ("3,", r#"7, "new": 1,"#, false),
        ("2.0", "2.1", true),
        ("lower", "upper", true),
        ("side", "sense", true),
        ("3,", "3.5,", true),
        ("job", "task", true),
        (r#"{"job": 1}"#, "", true),
    ] {
        let found = difference(&parse(before), &parse(&before.replace(from, to)), false);
        assert_eq!(found.is_some(), is_break, "{to}: {found:?}");
    }
}
