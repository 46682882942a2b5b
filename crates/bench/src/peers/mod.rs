//! Other solvers, run on the same problems in the same benchmark. Their drivers are in `peers/`.

mod cutest;
mod install;
mod served;
mod wire;

use std::collections::BTreeMap;

use ottimo_core::{Objective, Status};

pub(crate) use self::cutest::Cutest;
pub(crate) use self::install::build_folder;
use self::install::{Installed, Kit};
use self::wire::{Connection, Reply};
use crate::{Case, Context, Error, Record, Trace};

/// A served peer is stopped at this error, well below any that is recorded.
const SERVED_ACCURACY: f64 = 1e-9;

/// The drivers for Held-Karp and max-cut hold several dense matrices of the nodes: 1 GB at this many.
const MOST_NODES: usize = 4096;

/// A solver of another project, with its settings.
#[derive(Clone, Copy, Debug)]
pub struct Peer {
    /// The name in records. The part before a slash is the library.
    pub name: &'static str,
    kit: Kit,
}

const fn peer(name: &'static str, kit: Kit) -> Peer {
    Peer { name, kit }
}

/// HiGHS's three solvers of linear programs.
pub const HIGHS: [Peer; 3] = [
    peer("highs/simplex", Kit::Highs),
    peer("highs/ipm", Kit::Highs),
    peer("highs/pdlp", Kit::Highs),
];
/// The further peers for set covering: HiGHS with generated columns, and Vol from two starts.
pub const COVERING: [Peer; 3] = [
    peer("highs/sifting", Kit::Highs),
    peer("vol/from-start", Kit::Vol),
    peer("vol/from-zero", Kit::Vol),
];
/// The peers for models with blocks: column generation on HiGHS, with and without a box, and its branch-and-cut.
pub const MODELS: [Peer; 3] = [
    peer("columns/box", Kit::Models),
    peer("columns/plain", Kit::Models),
    peer("branch-and-cut", Kit::Models),
];
/// The implementations of L-BFGS.
pub const LBFGS: [Peer; 4] = [
    peer("scipy", Kit::Scipy),
    peer("liblbfgs", Kit::Liblbfgs),
    peer("argmin", Kit::Crates),
    peer("basin", Kit::Crates),
];
/// L-BFGS-B with bounds.
const BOUNDED: [Peer; 1] = [peer("scipy/bounded", Kit::Scipy)];
/// The peers of the suite `nonconvex`.
pub const NONCONVEX: [Peer; 8] = [
    peer("scipy/bfgs", Kit::Nonconvex),
    peer("scipy/bfgs-tight", Kit::Nonconvex),
    peer("scipy/l-bfgs-b", Kit::Nonconvex),
    peer("scipy/l-bfgs-b-tight", Kit::Nonconvex),
    peer("scipy/slsqp", Kit::Nonconvex),
    peer("scipy/slsqp-tight", Kit::Nonconvex),
    peer("pygranso/default", Kit::Granso),
    peer("pygranso/tight", Kit::Granso),
];
/// The peers for means in the Poincare ball.
pub const BALL: [Peer; 3] = [
    peer("pymanopt", Kit::Means),
    peer("geomstats/default", Kit::Geomstats),
    peer("geomstats/adaptive", Kit::Geomstats),
];
/// pymanopt's other solvers for those means. Its name alone stands for steepest descent.
pub const BALL_BY_PYMANOPT: [Peer; 2] =
    [peer("pymanopt/trust-regions", Kit::Means), peer("pymanopt/conjugate-gradient", Kit::Means)];
/// The peers of the suite `manifolds`.
pub const MANIFOLDS: [Peer; 2] = [
    peer("pymanopt/trust-regions", Kit::Manifolds),
    peer("pymanopt/conjugate-gradient", Kit::Manifolds),
];
/// The peer for means of positive definite matrices.
pub const MATRICES: [Peer; 1] = [peer("pyriemann", Kit::Means)];

/// The names of all peers.
pub fn names() -> impl Iterator<Item = &'static str> {
    HIGHS
        .into_iter()
        .chain(COVERING)
        .chain(MODELS)
        .chain(LBFGS)
        .chain(BOUNDED)
        .chain(NONCONVEX)
        .chain(BALL)
        .chain(MANIFOLDS)
        .chain(MATRICES)
        .map(|peer| peer.name)
}

/// The peers that have been asked for: how to start each, or why it is missing.
#[derive(Debug, Default)]
pub(crate) struct Installations(BTreeMap<Kit, Result<Installed, String>>);

impl Context {
    /// Whether any peer is to run on `case`. Ask before preparing data for them.
    pub fn wants_peers(&self, case: &Case) -> bool {
        self.settings.peers && self.wants_problem(&case.name)
    }

    /// As [`wants_peers`](Self::wants_peers), for a graph with this many `nodes`. A note says if it is too
    /// large for them.
    pub(crate) fn peers_can_take(&mut self, case: &Case, nodes: usize) -> bool {
        if self.wants_peers(case) && nodes > MOST_NODES {
            self.note(format!("No peer ran on {}: they take up to {MOST_NODES} nodes.", case.name));
        }
        self.wants_peers(case) && nodes <= MOST_NODES
    }

    /// Measures `peers` that bound a relaxation of this `family`, given as `arrays`.
    pub fn measure_bounding_peers(
        &mut self,
        case: &Case,
        peers: &[Peer],
        family: &str,
        arrays: &[&[f64]],
    ) -> Result<(), Error> {
        let header = [
            self.settings.time_limit.unwrap_or(60.0),
            rayon::current_num_threads() as f64,
            arrays.len() as f64,
        ];
        for peer in peers {
            self.measure_batch(case, peer, family, &[&[&header[..]], arrays].concat(), |_, _| {})?;
        }
        Ok(())
    }

    /// Measures a `peer` that holds the whole problem. `inspect` gets each reply's point, and may note
    /// its value.
    pub fn measure_batch(
        &mut self,
        case: &Case,
        peer: &Peer,
        family: &str,
        arrays: &[&[f64]],
        mut inspect: impl FnMut(&[f64], &mut Record),
    ) -> Result<(), Error> {
        let Some(installed) = self.install(case, peer) else { return Ok(()) };
        let outcome = Connection::open(installed.command(peer.name, family), arrays).and_then(
            |mut connection| {
                self.repeat(|| {
                    let Reply { status, seconds, evaluations, samples, point } =
                        connection.run()?;
                    let mut trace = Trace::default();
                    samples.into_iter().for_each(|sample| trace.note_sample(sample));
                    trace.evaluations = evaluations;
                    let mut record = Record { status, ..Record::new(case, &trace, seconds) };
                    inspect(&point, &mut record);
                    Ok(record)
                })
            },
        );
        self.add_peer(case, peer, outcome);
        Ok(())
    }

    /// Measures the L-BFGS peers, with this `memory`, on a function that the harness evaluates for them.
    /// A run's time is the peer's own plus that of the evaluations, without the exchange between them.
    /// `inspect` gets the peer's own time before each evaluation.
    pub fn measure_served_peers(
        &mut self,
        case: &Case,
        f: &mut dyn Objective,
        start: &[f64],
        budgets: (usize, u64),
        inspect: impl FnMut(&[f64], &mut Record),
    ) {
        self.measure_served(&LBFGS, case, (f, &[start]), budgets, inspect);
    }

    /// As [`measure_served_peers`](Self::measure_served_peers), for scipy with a start and its lower and
    /// upper bounds.
    pub(crate) fn measure_bounded_scipy(
        &mut self,
        case: &Case,
        f: &mut dyn Objective,
        arrays: [&[f64]; 3],
        budgets: (usize, u64),
        inspect: impl FnMut(&[f64], &mut Record),
    ) {
        self.measure_served(&BOUNDED, case, (f, &arrays), budgets, inspect);
    }

    /// Measures a `peer` on the function `f` until it stops by itself, or at the limits of calls and seconds.
    /// Returns its record, unless it was not wanted.
    pub(crate) fn measure_to_its_end(
        &mut self,
        case: &Case,
        peer: &Peer,
        (f, start): (&mut dyn Objective, &[f64]),
        (budget, seconds): (u64, f64),
    ) -> Option<&mut Record> {
        let installed = self.install(case, peer)?;
        let outcome = self.repeat(|| {
            let command = installed.command(peer.name, "");
            let mut connection = Connection::open(command, &[&[seconds], start])?;
            let (trace, own_seconds) =
                served::serve(&mut connection, f, (budget, f64::NEG_INFINITY))?;
            let status = connection.ending.as_deref().unwrap_or(Status::EvaluationLimit.name());
            Ok(served::record(case, status, &trace, &own_seconds))
        });
        self.add_peer(case, peer, outcome);
        self.records.last_mut()
    }

    fn measure_served(
        &mut self,
        peers: &[Peer],
        case: &Case,
        (f, arrays): (&mut dyn Objective, &[&[f64]]),
        (memory, budget): (usize, u64),
        mut inspect: impl FnMut(&[f64], &mut Record),
    ) {
        let target = case.minimum + SERVED_ACCURACY * (1.0 + case.minimum.abs());
        for peer in peers {
            let Some(installed) = self.install(case, peer) else { continue };
            let outcome = self.repeat(|| {
                let command = installed.command(peer.name, "");
                let mut connection =
                    Connection::open(command, &[&[&[memory as f64][..]], arrays].concat())?;
                let (trace, own_seconds) = served::serve(&mut connection, f, (budget, target))?;
                let mut record = served::record(case, "done", &trace, &own_seconds);
                inspect(&own_seconds, &mut record);
                Ok(record)
            });
            self.add_peer(case, peer, outcome);
        }
    }

    /// Installs `peer` if it is wanted. If that fails, a record and a note say that it is missing.
    fn install(&mut self, case: &Case, peer: &Peer) -> Option<Installed> {
        let is_named = |name: &String| {
            names().any(|peer| peer == name || peer.split('/').next() == Some(name))
        };
        // Naming only methods of our own leaves all the peers in.
        if !self.wants_peers(case)
            || (self.settings.methods.iter().any(is_named) && !self.wants_method(peer.name))
        {
            return None;
        }
        if !self.installations.0.contains_key(&peer.kit) {
            self.show(&format!("installing {}", peer.name));
            let outcome = peer.kit.install().map_err(|error| error.to_string());
            self.note(match &outcome {
                Ok(installed) => format!("Peer {}: {}.", peer.name, installed.versions),
                Err(cause) => format!("Peer {} is missing: {cause}", peer.name),
            });
            self.installations.0.insert(peer.kit, outcome);
        }
        self.show(&format!("{} by {}", case.name, peer.name));
        let installed = self.installations.0[&peer.kit].clone().ok();
        if installed.is_none() {
            self.add_absent(case, peer, "missing");
        }
        installed
    }

    fn add_peer(&mut self, case: &Case, peer: &Peer, outcome: Result<Vec<Record>, Error>) {
        match outcome {
            Ok(runs) => self.add(peer.name, runs).is_peer = true,
            Err(error) => {
                self.note(format!("Peer {} failed on {}: {error}", peer.name, case.name));
                self.add_absent(case, peer, "failed");
            }
        }
    }

    fn add_absent(&mut self, case: &Case, peer: &Peer, status: &str) {
        self.add(
            peer.name,
            vec![Record {
                status: status.into(),
                is_peer: true,
                ..Record::new(case, &Trace::default(), 0.0)
            }],
        );
    }
}
