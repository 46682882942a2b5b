//! The random parts of a problem, and the scenarios that they combine into.

use std::collections::BTreeMap;

use crate::error::quote;
use crate::{Error, Source};

/// Probabilities may always miss a sum of 1 by the first amount, and never by more than the second.
/// In between, the rounding of their digits must explain it.
const ROUNDED_SUM: (f64, f64) = (1e-2, 1e-1);
/// A probability such as 0.3 is taken to mean 0.30, or else a missing outcome would pass for rounding.
const COARSEST_UNIT: f64 = 1e-2;
/// A smaller difference is that of floating point, and not worth a note.
const EXACT_SUM: f64 = 1e-9;

/// A number of the core.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Entry {
    Constant,
    Cost(usize),
    Lower(usize),
    Upper(usize),
    RightSide(usize),
    Range(usize),
    Coefficient { row: usize, column: usize },
}

pub(super) struct Outcome {
    /// The name of a scenario. Other outcomes have none.
    pub(super) name: Option<String>,
    pub(super) probability: f64,
    /// An earlier outcome of the same factor, whose values hold where this one has none.
    pub(super) parent: Option<usize>,
    pub(super) values: BTreeMap<Entry, f64>,
}

/// A random entry, a block of them, or a list of scenarios. Factors are independent of each other.
pub(super) struct Factor {
    pub(super) name: String,
    pub(super) line: usize,
    /// The unit of the finest digit among its probabilities.
    pub(super) unit: f64,
    pub(super) outcomes: Vec<Outcome>,
}

pub(super) struct Scenario {
    pub(super) name: String,
    pub(super) probability: f64,
    pub(super) values: BTreeMap<Entry, f64>,
}

/// Rescales rounded probabilities, and checks that there are at `most` so many scenarios. Returns notes.
pub(super) fn normalize(
    source: &Source,
    factors: &mut [Factor],
    most: usize,
) -> Result<Vec<String>, Error> {
    let all: f64 = factors.iter().map(|factor| factor.outcomes.len() as f64).product();
    let (mut count, mut rescaled) = (1.0, Vec::new());
    for Factor { name, line, unit, outcomes } in factors {
        let sum: f64 = outcomes.iter().map(|outcome| outcome.probability).sum();
        let rounding = outcomes.len() as f64 * unit.min(COARSEST_UNIT) / 2.0;
        let shown = (sum / EXACT_SUM).round() / EXACT_SUM.recip().round();
        let finding = || format!("the probabilities of {} add up to {shown}", quote(name));
        if (sum - 1.0).abs() > rounding.clamp(ROUNDED_SUM.0, ROUNDED_SUM.1) + EXACT_SUM {
            return Err(source.error_at(*line, format!("{}, not to 1", finding())));
        }
        if (sum - 1.0).abs() > EXACT_SUM {
            outcomes.iter_mut().for_each(|outcome| outcome.probability /= sum);
            rescaled.push(finding());
        }
        count *= outcomes.len() as f64;
        if count > most as f64 {
            return Err(source.error_at(*line, format!(
                "the outcomes combine into {all:.3e} scenarios, but at most {most} of this size can be held: draw a sample, and list it under SCENARIOS"
            )));
        }
    }
    Ok(match &rescaled[..] {
        [] => Vec::new(),
        [only] => vec![format!("{only}, and are rescaled to 1")],
        [first, others @ ..] => {
            vec![format!("{first}, and are rescaled to 1, as are those of {} more", others.len())]
        }
    })
}

/// Every combination of the factors' outcomes, of which there must be few enough to count.
pub(super) fn scenarios(factors: &[Factor]) -> impl Iterator<Item = Scenario> {
    let complete: Vec<_> = factors.iter().map(with_inherited_values).collect();
    let count = factors.iter().map(|factor| factor.outcomes.len()).product();
    (0..count).map(move |number: usize| {
        let name = (number + 1).to_string();
        let mut scenario = Scenario { name, probability: 1.0, values: BTreeMap::new() };
        let mut digits = number;
        for (factor, values) in factors.iter().zip(&complete).rev() {
            let (outcome, values) =
                (&factor.outcomes[digits % values.len()], &values[digits % values.len()]);
            digits /= factor.outcomes.len();
            scenario.probability *= outcome.probability;
            scenario.values.extend(values);
            if let (Some(name), 1) = (&outcome.name, factors.len()) {
                scenario.name.clone_from(name);
            }
        }
        scenario
    })
}

fn with_inherited_values(factor: &Factor) -> Vec<BTreeMap<Entry, f64>> {
    let mut all: Vec<BTreeMap<_, _>> = Vec::new();
    for outcome in &factor.outcomes {
        let mut values = outcome.parent.map(|parent| all[parent].clone()).unwrap_or_default();
        values.extend(&outcome.values);
        all.push(values);
    }
    all
}
