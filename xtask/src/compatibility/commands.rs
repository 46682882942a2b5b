//! The command lines of the released manual.

use std::process::Command;

use super::built;
use crate::release;
use crate::shell::Outcome;

/// The commands that name a file, in their order. `xtask/released/input` has a small file of each name.
pub(super) fn of_ottimo(manual: &[(String, String)]) -> Outcome<Vec<Command>> {
    let lines = manual.iter().flat_map(|(_, page)| lines(page, "ottimo "));
    let with_file = lines.filter(|words| words.iter().any(|word| word.contains('.')));
    with_file.map(|words| built("ottimo", words)).collect()
}

/// The suites of `--help`, and the suites and methods of the manual's commands. The benchmark checks
/// these names, and then has no problem to run.
pub(super) fn of_benchmark(manual: &[(String, String)]) -> Outcome<Vec<Command>> {
    let help = release::help("bench")?;
    let (_, suites) = help.split_once("\nSuites:").ok_or("the help lists no suites")?;
    let suites = suites.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let mut choices: Vec<Vec<&str>> = suites.map(|suite| vec![suite]).collect();

    let starts = ["bench ", "cargo xtask bench "];
    for words in
        manual.iter().flat_map(|(_, page)| starts.map(|start| lines(page, start))).flatten()
    {
        // The tutorial has its reader add the method `geometric`.
        let methods =
            words.windows(2).filter(|pair| pair[0] == "--method" && pair[1] != "geometric");
        if let Some(&suite) = words.first().filter(|word| word.starts_with(char::is_lowercase)) {
            choices.push([suite].into_iter().chain(methods.flatten().copied()).collect());
        }
    }
    choices.sort();
    choices.dedup();
    let idle = ["--problem", "no such problem"];
    choices.into_iter().map(|words| built("ottimo-bench", words.into_iter().chain(idle))).collect()
}

/// The arguments of each command of a `page` that has this `start`, on a line of its own or in backticks.
fn lines<'a>(page: &'a str, start: &str) -> Vec<Vec<&'a str>> {
    let pieces = page.lines().flat_map(|line| line.split('`'));
    let lines = pieces.filter_map(|piece| piece.trim_start_matches([' ', '$']).strip_prefix(start));
    let words = |line: &'a str| {
        let words = line.split_whitespace().take_while(|word| *word != "#");
        words.map(|word| word.trim_matches('\'')).collect()
    };
    lines.map(words).collect()
}

#[test]
fn commands_are_found_in_blocks_and_in_sentences() {
    let page = "    ottimo mean a.csv  # why\n$ ottimo bound 'p*'\nRun `ottimo mean b.csv` too.\n";
    assert_eq!(lines(page, "ottimo "), [["mean", "a.csv"], ["bound", "p*"], ["mean", "b.csv"]]);
}
