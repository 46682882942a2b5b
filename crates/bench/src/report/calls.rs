//! Oracle calls by method and by family: those to 1e-6, those of the whole run, and their own time.

use ottimo_core::Status;

use super::{geometric_mean, group_by};
use crate::Record;
use crate::nonconvex::{CLEARLY, WOLFE_BFGS};
use crate::table::{Table, number, or_dash};

const ACCURACY: &str = "1e-6";

/// The calls to the accuracy, those of the whole run, and the solver's own microseconds a call.
type Costs = [f64; 3];

/// The costs of a run that reached the accuracy.
fn costs(record: &Record) -> Option<Costs> {
    let (calls, own) = (record.evaluations as f64, record.seconds - record.evaluation_seconds);
    Some([record.evaluations_to(ACCURACY)? as f64, calls, 1e6 * own / calls])
}

/// The geometric mean of each cost.
fn means(runs: &[Costs]) -> [String; 3] {
    std::array::from_fn(|k| or_dash(geometric_mean(runs.iter().map(|costs| costs[k])), number))
}

/// For each method, how its runs ended, and the means of its calls over the problems that it solves.
pub(super) fn totals(records: &[&Record]) -> Table {
    let row = |(method, records): (&String, Vec<&Record>)| {
        let solved: Vec<Costs> = records.iter().copied().filter_map(costs).collect();
        let converged = records.iter().filter(|record| record.status == Status::Converged.name());
        let off = converged.clone().filter(|record| record.error.map(f64::abs) > Some(CLEARLY));
        let counts = [records.len(), solved.len(), converged.count(), off.count()];
        [&[method.clone()][..], &counts.map(|count| count.to_string()), &means(&solved)].concat()
    };
    let header = [
        "method",
        "runs",
        "reach 1e-6",
        "converged",
        "but over 1e-5 off",
        "mean calls to 1e-6",
        "of the whole run",
        "own us a call",
    ];
    let methods = group_by(records.iter().copied(), |record| &record.method);
    Table {
        header: header.map(String::from).into(),
        rows: methods.into_iter().map(row).collect(),
        names: 1,
    }
}

/// The calls of each of our methods over those of others, as geometric means over the problems that both
/// solve. The others are the peers, or our first method if there are none.
pub(super) fn ratios(records: &[&Record]) -> Table {
    type Choice<'a> = (&'a str, &'a dyn Fn(&Record) -> bool);
    let first = records.first().map_or("", |record| &record.method);
    let baselines: &[Choice<'_>] = match records.iter().any(|record| record.is_peer) {
        false => &[(first, &|record| record.method == first)],
        true => &[
            (WOLFE_BFGS, &|record| record.method == WOLFE_BFGS),
            ("best other peer", &|record| record.is_peer && record.method != WOLFE_BFGS),
        ],
    };
    let own = records.iter().copied().filter(|record| !record.is_peer);
    let mut rows = Vec::new();
    for (method, runs) in group_by(own, |record| record.method.as_str()) {
        let mut groups = group_by(runs.iter().copied(), family);
        groups.retain(|group| group.1.len() < runs.len());
        groups.insert(0, ("all", runs));
        for (baseline, belongs) in baselines.iter().filter(|baseline| baseline.0 != method) {
            let others = || records.iter().copied().filter(|record| belongs(record));
            let ratio = |run: &&Record| {
                let theirs = others().filter(|other| other.problem == run.problem);
                let fewest = theirs
                    .filter_map(costs)
                    .reduce(|a, b| std::array::from_fn(|k| a[k].min(b[k])))?;
                costs(run).map(|own| std::array::from_fn(|k| own[k] / fewest[k]))
            };
            for (family, runs) in groups.iter().filter(|_| others().next().is_some()) {
                let ratios: Vec<Costs> = runs.iter().filter_map(ratio).collect();
                let names =
                    [method, baseline, family, &format!("{} of {}", ratios.len(), runs.len())];
                rows.push([&names.map(String::from)[..], &means(&ratios)].concat());
            }
        }
    }
    let header = [
        "calls of",
        "over those of",
        "problems",
        "both solve",
        "to 1e-6",
        "whole run",
        "own time a call",
    ];
    Table { header: header.map(String::from).into(), rows, names: 3 }
}

/// A seeded problem is named by its family, its size and its seed.
fn family(record: &Record) -> &str {
    match record.problem.split('/').collect::<Vec<_>>()[..] {
        [family, _, _] => family,
        _ => "literature",
    }
}
