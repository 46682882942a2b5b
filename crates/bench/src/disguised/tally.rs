//! Counting the verdicts of many runs.

use ottimo_core::Status;

use super::verdict::{ERROR, GAP};
use super::{Fault, Label};
use crate::Record;
use crate::report::{geometric_mean, group_by};
use crate::table::{Table, number, or_dash, time};

/// Up to this many runs are all listed. Of more, only those that said something false are.
const FEW_RUNS: usize = 60;

/// The runs that said something false, and then the counts by family, by method and by spread.
pub fn tables(records: &[&Record]) -> Vec<Table> {
    let label = |record: &'_ Record| {
        Label::parse(&record.problem).map(|label| (label.family.to_owned(), label.decades))
    };
    let runs: Vec<&Record> =
        records.iter().copied().filter(|record| label(record).is_some()).collect();
    vec![
        list(&runs),
        counts("family", &runs, |record| label(record).unwrap_or_default().0),
        counts("method", &runs, |record| record.method.clone()),
        counts("spread", &runs, |record| format!("1e{}", label(record).unwrap_or_default().1)),
    ]
}

fn list(runs: &[&Record]) -> Table {
    let faults = |record: &Record| -> Vec<Fault> {
        Fault::ALL.into_iter().filter(|fault| fault.is_in(record)).collect()
    };
    let is_false = |record: &Record| faults(record).iter().any(|fault| *fault != Fault::Unsolved);
    let row = |record: &&Record| {
        let names: Vec<&str> = faults(record).into_iter().map(Fault::name).collect();
        let figure = |name: &str| or_dash(record.figures.get(name).copied(), number);
        let Record { problem, method, status, evaluations, .. } = (*record).clone();
        let faults = names.join(", ");
        vec![problem, method, status, faults, evaluations.to_string(), figure(ERROR), figure(GAP)]
    };
    let header = ["problem", "method", "status", "faults", "calls", ERROR, GAP];
    let listed = runs.iter().filter(|record| runs.len() <= FEW_RUNS || is_false(record));
    Table { header: header.map(String::from).into(), rows: listed.map(row).collect(), names: 4 }
}

fn counts(title: &str, runs: &[&Record], key: impl Fn(&Record) -> String) -> Table {
    let row = |(name, runs): (String, Vec<&Record>)| {
        let count = |test: &dyn Fn(&Record) -> bool| {
            runs.iter().filter(|record| test(record)).count().to_string()
        };
        let calls = geometric_mean(runs.iter().map(|record| record.evaluations.max(1) as f64));
        let converged = count(&|record| record.status == Status::Converged.name());
        [name, runs.len().to_string(), converged]
            .into_iter()
            .chain(Fault::ALL.map(|fault| count(&|record| fault.is_in(record))))
            .chain([or_dash(calls, number), time(runs.iter().map(|record| record.seconds).sum())])
            .collect()
    };
    let header = [title, "runs", "converged"]
        .into_iter()
        .chain(Fault::ALL.map(Fault::name))
        .chain(["mean calls", "time"]);
    let mut groups = group_by(runs.iter().copied(), &key);
    if groups.len() > 1 {
        groups.push(("all".to_owned(), runs.to_vec()));
    }
    let rows = groups.into_iter().map(row).collect();
    Table { header: header.map(String::from).collect(), rows, names: 1 }
}
