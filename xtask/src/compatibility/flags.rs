//! Every flag and value of the released `--help` is still accepted.

use std::process::Command;

use super::built;
use crate::release;
use crate::shell::Outcome;

/// The name of each help text, its binary and its subcommand.
const COMMANDS: [(&str, &str, Option<&str>); 4] = [
    ("ottimo", "ottimo", None),
    ("bound", "ottimo", Some("bound")),
    ("mean", "ottimo", Some("mean")),
    ("bench", "ottimo-bench", None),
];

/// A command for each argument. It ends with `--help`, so the argument is parsed and nothing runs.
pub(super) fn probes() -> Outcome<Vec<Command>> {
    let mut probes = Vec::new();
    for (name, binary, subcommand) in COMMANDS {
        for argument in arguments(&release::help(name)?) {
            probes.push(built(binary, subcommand.into_iter().chain([&*argument, "--help"]))?);
        }
    }
    Ok(probes)
}

/// The arguments that a `help` text offers. A flag comes with each of its listed values, or else with its
/// default or with 1.
fn arguments(help: &str) -> Vec<String> {
    let mut found = Vec::new();
    // The text before a value: a flag with `=`, or nothing for a positional argument.
    let mut prefix = String::new();
    let mut guess = None;
    for line in help.lines() {
        let text = line.trim();
        let bracketed = |key| text.strip_prefix(key)?.strip_suffix(']');
        let is_description = line.starts_with("          ");
        let mut values = Vec::new();
        if !is_description {
            let flags = text.split([' ', ',']).filter(|word| word.starts_with('-'));
            match text.split_once(" <") {
                _ if !text.starts_with('-') => {}
                Some((flag, _)) => {
                    prefix = format!("{flag}=");
                    found.extend(guess.replace(format!("{prefix}1")));
                }
                None => found.extend(flags.map(String::from)),
            }
        } else if let Some(choice) = text.strip_prefix("- ") {
            values.extend(choice.split(':').next());
        } else if let Some(list) = bracketed("[possible values: ") {
            values.extend(list.split(", "));
        } else if guess.is_some() {
            values.extend(bracketed("[default: ").filter(|value| !value.contains(' ')));
        }
        for value in values {
            guess = None;
            found.push(format!("{prefix}{value}"));
        }
    }
    found.extend(guess);
    found
}

#[test]
fn flags_come_with_their_values() {
    let bound = arguments(&release::help("bound").unwrap());
    let mean = arguments(&release::help("mean").unwrap());
    for (found, expected) in [
        (bound, "max-cut --method=volume --layout=triples --start=1 --tolerance=1e-6 --qubo -q"),
        (mean, "--header=false --curvature=-1 --model=ball --threads=1 --quiet"),
    ] {
        let missing = expected.split(' ').find(|one| !found.iter().any(|other| other == one));
        assert_eq!(missing, None, "{found:?}");
    }
}
