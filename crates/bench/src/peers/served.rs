//! A run of a peer on a function that the harness evaluates.

use std::time::Instant;

use ottimo_core::Objective;

use super::wire::Connection;
use crate::{Case, Error, Record, Sample, Trace};

/// Answers a peer until it is done, has spent its `budget` or has reached the `target`. Returns the trace,
/// and the peer's own time before each evaluation.
pub(super) fn serve(
    peer: &mut Connection,
    f: &mut dyn Objective,
    (budget, target): (u64, f64),
) -> Result<(Trace, Vec<f64>), Error> {
    let (mut trace, mut own_seconds) = (Trace::default(), Vec::new());
    let mut gradient = vec![0.0; f.dimension()];
    while trace.evaluations < budget && trace.best() > target {
        let Some((spent, x)) = peer.question()? else { break };
        let began = Instant::now();
        let value = f.evaluate(&x, &mut gradient)?;
        trace.evaluation_seconds += began.elapsed().as_secs_f64();
        trace.evaluations += 1;
        let seconds = spent + trace.evaluation_seconds;
        trace.note_sample(Sample { evaluations: trace.evaluations, seconds, value });
        own_seconds.push(spent);
        peer.send(&[&[value], &gradient])?;
    }
    if own_seconds.is_empty() {
        Err("it evaluated nothing".into())
    } else {
        Ok((trace, own_seconds))
    }
}

/// The record of a run that [`serve`] has traced.
pub(super) fn record(case: &Case, status: &str, trace: &Trace, own_seconds: &[f64]) -> Record {
    let seconds = own_seconds[own_seconds.len() - 1] + trace.evaluation_seconds;
    Record { status: status.to_owned(), ..Record::new(case, trace, seconds) }
}
