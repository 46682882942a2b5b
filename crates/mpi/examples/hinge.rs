//! Trains a linear support vector machine, with the shards of the data spread over the ranks.
//!
//! The samples never leave their rank: only the weights and one cut a shard travel.

use ottimo_bundle::Proximal;
use ottimo_mpi::{Cluster, Error, Oracle};
use ottimo_problems::learning::{Dataset, Hinge};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

const SHARDS: usize = 12;
const SAMPLES_A_SHARD: usize = 2000;
const FEATURES: usize = 30;
const LAMBDA: f64 = 1e-3;

fn main() -> Result<(), Error> {
    let mut cluster = Cluster::join()?;
    let shards = cluster.share(SHARDS).map(load).collect::<Result<Vec<_>, _>>()?;
    // The shards have one size, so the objective is the mean of theirs.
    let objectives =
        shards.iter().map(|shard| Ok(Hinge::new(shard, LAMBDA)?.blocks(1).aggregated()));
    let objectives = objectives.collect::<Result<Vec<_>, Error>>()?;
    let Some(mut f) = cluster.sum(objectives)? else { return Ok(()) };

    let report = Proximal::new().minimize(&mut f, &[0.0; FEATURES])?;
    println!("{} after {} evaluations", report.status(), report.evaluations());
    println!("objective {:.6}", report.value() / SHARDS as f64);

    let unseen = load(SHARDS)?;
    let is_right = |&i: &usize| unseen.labels()[i] * unseen.sample(i).dot(report.point()) > 0.0;
    let right = (0..SAMPLES_A_SHARD).filter(is_right).count();
    println!("{right} of {SAMPLES_A_SHARD} unseen samples are classified correctly");
    Ok(())
}

/// A real program would read the shard's own file here.
fn load(shard: usize) -> Result<Dataset, Error> {
    let mut random = Pcg64::seed_from_u64(shard as u64);
    let samples = (0..SAMPLES_A_SHARD).map(|_| {
        let x: Vec<f64> = (0..FEATURES).map(|_| random.random_range(-1.0..1.0)).collect();
        let margin: f64 = x.iter().enumerate().map(|(i, x)| (i as f64).sin() * x).sum();
        (margin > random.random_range(-1.0..1.0), x.into_iter().enumerate())
    });
    Dataset::new(FEATURES, samples)
}
