//! The grammar of two-stage stochastic programs in SMPS (Birge et al. 1987; Gassmann 2005).

mod extensive;
mod outcomes;
mod sections;
mod stoch;
mod time;

use ottimo_model::Blocks;

use crate::parse::model::draft::Parsed;
use crate::parse::model::mps::core::Core;
use crate::parse::model::mps::layout::Layout;
use crate::{Error, Source};

/// The extensive form of the problem whose `core` has been read from `source`, and its scenarios as blocks.
pub(crate) fn parse(
    (source, core): (&Source, &Core),
    time: &Source,
    stoch: &Source,
) -> Result<(Parsed, Blocks), Error> {
    let stages = Layout::either(|layout| time::parse(time, core, layout))?;
    stages.check(source, core)?;
    let mut factors = Layout::either(|layout| stoch::parse(stoch, core, &stages, layout))?;
    let notes = outcomes::normalize(stoch, &mut factors, extensive::most_scenarios(core))?;
    extensive::build(source, core, &stages, &factors, notes)
}
