//! The STOCH file: scenarios, independent entries and blocks.

use std::collections::{BTreeMap, HashMap};

use super::outcomes::{Entry, Factor, Outcome};
use super::sections::{Line, each_line};
use super::time::Stages;
use crate::error::quote;
use crate::parse::model::kind::Kind;
use crate::parse::model::mps::core::{Core, Target, shape};
use crate::parse::model::mps::layout::Layout;
use crate::parse::model::words::{is_any, number};
use crate::{Error, Source};

/// The first three are supported.
const HEADERS: [&str; 11] = [
    "SCENARIOS",
    "INDEP",
    "BLOCKS",
    "NODES",
    "DISTRIB",
    "CHANCE",
    "ICC",
    "SIMPLE",
    "ROBUST",
    "PLINQUAD",
    "CVAR",
];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Section {
    Scenarios,
    Independent,
    Blocks,
}

/// How a value changes that of the core.
#[derive(Clone, Copy, PartialEq)]
enum Change {
    Replace,
    Add,
    Multiply,
}

struct Reader<'a> {
    core: &'a Core,
    stages: &'a Stages,
    section: Option<(Section, Change)>,
    factors: Vec<Factor>,
    factors_by_name: HashMap<(Section, String), usize>,
    scenarios_by_name: HashMap<String, usize>,
    /// The factor that each random entry belongs to.
    owners: BTreeMap<Entry, usize>,
    /// The factor whose last outcome takes the entries that follow.
    open: Option<usize>,
}

pub(super) fn parse(
    source: &Source,
    core: &Core,
    stages: &Stages,
    layout: Layout,
) -> Result<Vec<Factor>, Error> {
    let mut reader = Reader {
        core,
        stages,
        section: None,
        factors: Vec::new(),
        factors_by_name: HashMap::new(),
        scenarios_by_name: HashMap::new(),
        owners: BTreeMap::new(),
        open: None,
    };
    let last =
        each_line((source, core), (Kind::Stoch, &HEADERS), layout, |line, number| match line {
            Line::Header(words) => reader.read_header(words),
            Line::Data(fields) => reader.read_data(fields, number),
        })?;
    if reader.factors.is_empty() {
        return Err(source.error_at(last, "expected scenarios or random entries, found none"));
    }
    Ok(reader.factors)
}

impl Reader<'_> {
    fn read_header(&mut self, words: &[&str]) -> Result<(), String> {
        let section = match words[0] {
            "SCENARIOS" => Section::Scenarios,
            "INDEP" => Section::Independent,
            "BLOCKS" => Section::Blocks,
            other => return Err(format!("the section {} is not supported", quote(other))),
        };
        let mut change = Change::Replace;
        for &word in &words[1..] {
            change = match word {
                "DISCRETE" => change,
                "REPLACE" => Change::Replace,
                "ADD" => Change::Add,
                "MULTIPLY" => Change::Multiply,
                _ => {
                    return Err(format!(
                        "the distribution {} is not supported: only DISCRETE is",
                        quote(word)
                    ));
                }
            };
        }
        (self.section, self.open) = (Some((section, change)), None);
        Ok(())
    }

    fn read_data(&mut self, fields: &[&str], line: usize) -> Result<(), String> {
        let Some((section, change)) = self.section else {
            return Err(shape("SCENARIOS, INDEP or BLOCKS", fields));
        };
        match (section, fields) {
            (Section::Scenarios | Section::Blocks, [column @ ("SC" | "BL"), row, value, ..])
                if self.core.knows(column)
                    && self.core.target(row).is_ok()
                    && number(value).is_ok() =>
            {
                self.read_entries(fields, change)
            }
            (Section::Scenarios, ["SC", name, parent, probability, period @ ..])
                if period.len() <= 1 =>
            {
                self.open_outcome((section, "SCENARIOS"), probability, period, line)?;
                self.name_scenario(name, parent)
            }
            (Section::Blocks, ["BL", name, period @ .., probability]) if period.len() <= 1 => {
                let (outcome, index) =
                    self.open_outcome((section, name), probability, period, line)?;
                outcome.parent = (index > 0).then_some(0);
                Ok(())
            }
            (Section::Independent, _) => {
                let length = if self.is_bound(fields) { 4 } else { 3 };
                let Some((entry, [period @ .., probability])) = fields.split_at_checked(length)
                else {
                    return Err(shape(
                        "a column, a row, a value, a period and a probability",
                        fields,
                    ));
                };
                self.open_outcome(
                    (section, &entry[..length - 1].join(" ")),
                    probability,
                    period,
                    line,
                )?;
                self.read_entries(entry, change)
            }
            _ => self.read_entries(fields, change),
        }
    }

    /// Starts an outcome of the factor with this name. Returns it, and its index in the factor.
    fn open_outcome(
        &mut self,
        (section, name): (Section, &str),
        probability: &str,
        period: &[&str],
        line: usize,
    ) -> Result<(&mut Outcome, usize), String> {
        period.iter().try_for_each(|period| self.stages.is_late(period).map(drop))?;
        let (unit, probability) = (last_digit(probability), number(probability)?);
        if !(0.0..=1.0).contains(&probability) {
            return Err(format!("expected a probability from 0 to 1, found {probability}"));
        }
        let factor = *self.factors_by_name.entry((section, name.into())).or_insert_with(|| {
            self.factors.push(Factor { name: name.into(), line, unit, outcomes: Vec::new() });
            self.factors.len() - 1
        });
        self.open = Some(factor);
        self.factors[factor].unit = unit.min(self.factors[factor].unit);
        let outcomes = &mut self.factors[factor].outcomes;
        let index = outcomes.len();
        outcomes.push(Outcome { name: None, probability, parent: None, values: BTreeMap::new() });
        Ok((&mut outcomes[index], index))
    }

    fn name_scenario(&mut self, name: &str, parent: &str) -> Result<(), String> {
        let [name, parent] = [name, parent].map(|name| name.trim_matches('\''));
        let parent = match self.scenarios_by_name.get(parent) {
            None if !is_any(parent, &["ROOT"]) => {
                return Err(format!("the parent {} is no earlier scenario", quote(parent)));
            }
            parent => parent.copied(),
        };
        if self.scenarios_by_name.insert(name.into(), self.scenarios_by_name.len()).is_some() {
            return Err(format!("the scenario {} was already listed", quote(name)));
        }
        let (outcome, _) = self.outcome()?;
        (outcome.name, outcome.parent) = (Some(name.into()), parent);
        Ok(())
    }

    /// The outcome that is open, and its factor.
    fn outcome(&mut self) -> Result<(&mut Outcome, usize), String> {
        let open =
            self.open.and_then(|factor| Some((self.factors[factor].outcomes.last_mut()?, factor)));
        open.ok_or_else(|| "expected a line that starts with SC or BL before the entries".into())
    }

    fn is_bound(&self, fields: &[&str]) -> bool {
        matches!(fields, [kind, _, column, _, ..]
            if is_any(kind, &["UP", "LO", "FX"]) && self.core.draft.column(column).is_ok())
    }

    fn read_entries(&mut self, fields: &[&str], change: Change) -> Result<(), String> {
        if let ([kind, _, name, value], true) = (fields, self.is_bound(fields)) {
            let column = self.core.draft.column(name)?;
            if !self.stages.is_late_column[column] {
                return Err(format!(
                    "column {} is in the first stage, so its bounds cannot be random",
                    quote(name)
                ));
            }
            let sides = [("UP", Entry::Lower(column)), ("LO", Entry::Upper(column))];
            let mut changed = sides.into_iter().filter(|(other, _)| !is_any(kind, &[other]));
            return changed.try_for_each(|(_, entry)| self.set(entry, number(value)?, change));
        }
        if !matches!(fields.len(), 3 | 5) {
            return Err(shape("a column, then one or two rows with their values", fields));
        }
        for pair in fields[1..].chunks(2) {
            let (entry, value) = (self.entry(fields[0], pair[0])?, number(pair[1])?);
            let is_side = entry == Entry::Constant && change != Change::Multiply;
            self.set(entry, if is_side { self.core.constant_sign * value } else { value }, change)?;
        }
        Ok(())
    }

    /// The entry in a `row` of the `column`, which may be the name of the right sides or of the ranges.
    fn entry(&self, column: &str, row: &str) -> Result<Entry, String> {
        let (core, target) = (self.core, self.core.target(row)?);
        let is_range = core.ranges.name.as_deref() == Some(column) || is_any(column, &["RANGES"]);
        let is_side = core.right_sides.name.as_deref() == Some(column) || is_any(column, &["RHS"]);
        match (core.draft.column(column), target) {
            (_, Target::Row(index)) if !self.stages.is_late_row[index] => {
                Err(format!("row {} is in the first stage, so it cannot be random", quote(row)))
            }
            (_, Target::Dropped) => {
                Err(format!("row {} is neither the objective nor a constraint", quote(row)))
            }
            (Ok(_), _) if core.right_sides.name.as_deref() == Some(column) => Err(format!(
                "{} names both a column and the right sides: rename one in the core",
                quote(column)
            )),
            (Ok(column), Target::Objective) => Ok(Entry::Cost(column)),
            (Ok(column), Target::Row(row)) => Ok(Entry::Coefficient { row, column }),
            (_, Target::Objective) if is_side => Ok(Entry::Constant),
            (_, Target::Row(row)) if is_side => Ok(Entry::RightSide(row)),
            (_, Target::Row(row)) if is_range => Ok(Entry::Range(row)),
            (Err(unknown), _) => Err(unknown),
        }
    }

    fn set(&mut self, entry: Entry, value: f64, change: Change) -> Result<(), String> {
        let value = match change {
            Change::Replace => value,
            Change::Add => self.core_value(entry) + value,
            Change::Multiply => self.core_value(entry) * value,
        };
        let (outcome, factor) = self.outcome()?;
        if outcome.values.insert(entry, value).is_some() {
            return Err("this entry was already given for this outcome".into());
        }
        match *self.owners.entry(entry).or_insert(factor) {
            owner if owner == factor => Ok(()),
            owner => {
                Err(format!("this entry is already random, from line {}", self.factors[owner].line))
            }
        }
    }

    fn core_value(&self, entry: Entry) -> f64 {
        let draft = &self.core.draft;
        match entry {
            Entry::Constant => draft.constant,
            Entry::Cost(column) => draft.columns[column].cost,
            Entry::Lower(column) => draft.columns[column].lower,
            Entry::Upper(column) => draft.columns[column].upper,
            Entry::RightSide(row) => draft.rows[row].sides.right_side,
            Entry::Range(row) => draft.rows[row].sides.range.unwrap_or(0.0),
            Entry::Coefficient { row, column } => {
                let terms = &draft.rows[row].terms;
                terms.binary_search_by_key(&column, |term| term.0).map_or(0.0, |at| terms[at].1)
            }
        }
    }
}

/// The unit of the last digit that a `number` shows.
fn last_digit(number: &str) -> f64 {
    let (digits, exponent) = number.split_once(['e', 'E', 'd', 'D']).unwrap_or((number, "0"));
    let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    10_f64.powf(exponent.parse().unwrap_or(0.0) - decimals as f64)
}
