//! The names of runs, from which their disguises follow.

use std::fmt;

use rand::SeedableRng;
use rand_pcg::Pcg64;

use crate::{Context, Size};

/// The units of a run are spread over 10 to one of these powers.
const DECADES: [i32; 5] = [0, 2, 4, 6, 8];

/// A problem, a spread of units and a seed. It is written as `MAXQUAD/1e4/0017`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label<'a> {
    /// The problem, or its generator.
    pub family: &'a str,
    /// The units are spread over 10 to this power.
    pub decades: i32,
    /// The seed of the disguise, and of a generated problem.
    pub seed: u64,
}

impl<'a> Label<'a> {
    /// The label with this `name`, if it is one.
    pub fn parse(name: &'a str) -> Option<Self> {
        let (rest, seed) = name.rsplit_once('/')?;
        let (family, decades) = rest.rsplit_once("/1e")?;
        Some(Self { family, decades: decades.parse().ok()?, seed: seed.parse().ok()? })
    }

    /// Random numbers that depend on the label alone, so that no filter changes a run.
    pub fn random(&self) -> Pcg64 {
        // FNV-1a, since the hashers of the standard library may change between versions.
        let hash = self.to_string().bytes().fold(0xcbf2_9ce4_8422_2325, |hash: u64, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        });
        Pcg64::seed_from_u64(hash)
    }
}

impl fmt::Display for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/1e{}/{:04}", self.family, self.decades, self.seed)
    }
}

/// The runs of a `family` that the user wants, seed by seed.
///
/// The seeds are those of `--seeds`, or else those of the labels given to `--problem`, or else the
/// first few.
pub fn labels<'a>(context: &Context, family: &'a str) -> Vec<Label<'a>> {
    let named = context.settings.problems.iter().filter_map(|name| Label::parse(name));
    let mut named: Vec<u64> = named.map(|label| label.seed).collect();
    named.sort_unstable();
    named.dedup();
    let (count, decades) = match context.size() {
        Size::Tour => (1, &DECADES[2..3]),
        Size::Usual => (10, &DECADES[..]),
        Size::Full => (100, &DECADES[..]),
    };
    let seeds: Vec<u64> = match context.settings.seeds.clone() {
        Some(seeds) => seeds.collect(),
        None if named.is_empty() => (0..count).collect(),
        None => named,
    };
    let all = seeds
        .into_iter()
        .flat_map(|seed| decades.iter().map(move |&decades| Label { family, decades, seed }));
    all.filter(|label| context.wants_problem(&label.to_string())).collect()
}
