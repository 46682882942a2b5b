//! Measures the speed-up on two ranks, fits the cost model of docs/scaling.md, and projects it.
//! It starts itself under `mpirun` for each measurement, with one thread a rank.

#[path = "../tests/ranks/mpirun.rs"]
mod mpirun;

use std::hint::black_box;
use std::time::{Duration, Instant};

use ottimo_bundle::Proximal;
use ottimo_mpi::oracle::{self, Answer};
use ottimo_mpi::{Cluster, Oracle};
use ottimo_problems::learning::{Dataset, Hinge};
use ottimo_subgradient::Subgradient;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const REPEATS: usize = 5;
const EVALUATIONS: u64 = 100;
/// The speed-up is measured on this many components, which together cost `WORK` seconds.
const COMPONENTS: usize = 8;
const WORK: f64 = 0.01;
const VARIABLES: usize = 100;
/// The lengths of the vectors that the cost of a message is fitted to.
const LENGTHS: [usize; 5] = [10, 100, 1000, 10_000, 100_000];

fn main() -> Outcome<()> {
    if mpirun::is_on_rank() {
        return match std::env::args().nth(1) {
            Some(rounds) => time_run(rounds.parse()?),
            None => time_messages(),
        };
    }
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global()?;
    println!("| Quantity | Kind | Value |\n|---|---|---|");
    speed_up()?;
    let (latency, per_byte) = fit_messages()?;
    let hop = latency + per_byte * 8.0 * VARIABLES as f64;
    for ranks in [100_u32, 1000] {
        let depth = f64::from(ranks.next_power_of_two().ilog2());
        let [by_component, aggregated, subgradient] = master_times(ranks as usize)?;
        for (method, master, hops) in [
            ("proximal by component", by_component, depth + f64::from(ranks - 1)),
            ("proximal summed", aggregated, 2.0 * depth),
            ("subgradient", subgradient, 2.0 * depth),
        ] {
            let (master, limit) = (1e3 * master, 1e3 * (master + hops * hop));
            println!(
                "| {ranks} ranks, {method}: `M`; `M + C` | measured; projected | {master:.3} ms; {limit:.3} ms |"
            );
        }
    }
    Ok(())
}

/// Runs this program on `ranks` ranks, and returns the numbers that the root prints.
fn job(ranks: usize, argument: Option<u64>) -> Outcome<Vec<f64>> {
    let mut command = mpirun::command(ranks, 300, &std::env::current_exe()?);
    command.args(argument.map(|rounds| rounds.to_string())).env("RAYON_NUM_THREADS", "1");
    Ok(mpirun::output(&mut command).lines().map(str::parse).collect::<Result<_, _>>()?)
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The median time of `action`, in seconds.
fn time(repeats: usize, mut action: impl FnMut()) -> f64 {
    let once = |_| {
        let start = Instant::now();
        action();
        start.elapsed().as_secs_f64()
    };
    median((0..repeats).map(once).collect())
}

/// A fixed amount of arithmetic. Unlike a sleep, it slows down if the ranks share a core.
#[inline(never)]
fn burn(rounds: u64) {
    black_box((0..black_box(rounds)).fold(2.0_f64, |x, _| (x + 1.0).sqrt()));
}

fn speed_up() -> Outcome<()> {
    const TRIAL: u64 = 200_000;
    let rounds = (WORK / COMPONENTS as f64 / time(51, || burn(TRIAL)) * TRIAL as f64) as u64;
    let (mut one, mut two) = (Vec::new(), Vec::new());
    for _ in 0..REPEATS {
        one.extend(job(1, Some(rounds))?);
        two.extend(job(2, Some(rounds))?);
    }
    let (one, two) = (1e3 * median(one), 1e3 * median(two));
    println!("| An iteration on one rank; on two | measured | {one:.2} ms; {two:.2} ms |");
    println!("| Speed-up on two ranks | measured | {:.2} |", one / two);
    Ok(())
}

/// Prints the seconds an evaluation of a whole proximal run, master problems included.
fn time_run(rounds: u64) -> Outcome<()> {
    let mut cluster = Cluster::join()?;
    let terms = cluster.share(COMPONENTS).map(|term| {
        oracle::from_fn(VARIABLES, move |x, g| {
            burn(rounds);
            let offset = |i: usize| x[i] - ((term * VARIABLES + i) as f64).sin();
            (0..VARIABLES).for_each(|i| g[i] = offset(i).signum());
            (0..VARIABLES).map(|i| offset(i).abs()).sum()
        })
    });
    if let Some(mut f) = cluster.sum(terms)? {
        let method = Proximal::new().max_evaluations(EVALUATIONS);
        let report = method.minimize(&mut f, &[1.0; VARIABLES])?;
        println!("{}", report.elapsed().as_secs_f64() / report.evaluations() as f64);
    }
    Ok(())
}

/// Prints, for each length, half the time to send a point and get back a dense cut that is free.
fn time_messages() -> Outcome<()> {
    let mut cluster = Cluster::join()?;
    for length in LENGTHS {
        let terms = (0..cluster.rank()).map(|_| oracle::from_fn(length, |_, _| 0.0));
        if let Some(mut f) = cluster.sum(terms)? {
            let (x, mut answer) = (vec![0.0; length], Answer::new());
            println!("{}", time(1001, || answer.ask(&mut f, &x).expect("a sound term")) / 2.0);
        }
    }
    Ok(())
}

/// Fits `seconds = latency + per_byte * bytes` by least squares on the relative errors.
fn fit_messages() -> Outcome<(f64, f64)> {
    let times = job(2, None)?;
    let rows = || LENGTHS.iter().zip(&times).map(|(&n, time)| (1.0 / time, 8.0 * n as f64 / time));
    let sum = |term: fn((f64, f64)) -> f64| rows().map(term).sum::<f64>();
    let (aa, ab, bb) = (sum(|(a, _)| a * a), sum(|(a, b)| a * b), sum(|(_, b)| b * b));
    let (a, b, determinant) = (sum(|(a, _)| a), sum(|(_, b)| b), aa * bb - ab * ab);
    let (latency, per_byte) = ((a * bb - b * ab) / determinant, (b * aa - a * ab) / determinant);
    let misfit = rows().map(|(a, b)| (latency * a + per_byte * b - 1.0).abs()).fold(0.0, f64::max);
    println!(
        "| A message: `a`; `b`; worst misfit | fitted | {:.2} µs; {:.3} ns a byte; {:.0}% |",
        1e6 * latency,
        1e9 * per_byte,
        1e2 * misfit
    );
    Ok((latency, per_byte))
}

/// The solver's own seconds an evaluation on a hinge loss with one shard a rank: for the proximal
/// method by component and summed, and for the subgradient method.
fn master_times(shards: usize) -> Outcome<[f64; 3]> {
    let data = Dataset::generate(50_000, VARIABLES, 20, 1)?;
    let (mut f, start) = (Hinge::new(&data, 1e-3)?.blocks(shards), [0.0; VARIABLES]);
    let own = |elapsed: Duration, evaluating: Duration, evaluations: u64| {
        (elapsed - evaluating).as_secs_f64() / evaluations as f64
    };
    let proximal = |f: &mut dyn Oracle| {
        let report = Proximal::new().max_evaluations(EVALUATIONS).minimize(f, &start);
        report.map(|report| own(report.elapsed(), report.evaluation_time(), report.evaluations()))
    };
    let by_component = proximal(&mut f)?;
    let mut f = f.aggregated();
    let report = Subgradient::new().max_evaluations(EVALUATIONS).minimize(&mut f, &start)?;
    let subgradient = own(report.elapsed(), report.evaluation_time(), report.evaluations());
    Ok([by_component, proximal(&mut f)?, subgradient])
}
