//! A lower bound for generalized assignment, with the agents spread over the ranks.
//!
//! Each job goes to one agent, within the agents' capacities, at the least cost. With "each job is
//! assigned once" dualized, every agent solves a knapsack that needs only its own data.

use ottimo_bundle::Proximal;
use ottimo_mpi::oracle::{Answer, Sense};
use ottimo_mpi::{Cluster, Error, Failure, Oracle};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

const AGENTS: usize = 10;
const JOBS: usize = 100;

fn main() -> Result<(), Error> {
    let mut cluster = Cluster::join()?;
    let agents = cluster.share(AGENTS).map(Agent::load);
    let Some(knapsacks) = cluster.sum(agents)? else { return Ok(()) };

    let mut dual = knapsacks.with_linear_term(&[-1.0; JOBS])?;
    let report = Proximal::new().minimize(&mut dual, &[0.0; JOBS])?;
    println!("{} after {} evaluations", report.status(), report.evaluations());
    println!("no assignment costs less than {:.3}", Sense::Minimize.bound(report.value()));

    // The agents' solutions lie end to end in the recovered primal.
    let primal = report.certificate().primal();
    let cover = |job| primal.chunks(JOBS).map(|agent| agent[job]).sum::<f64>();
    let violation = (0..JOBS).map(|job| (cover(job) - 1.0).abs()).fold(0.0, f64::max);
    println!("the recovered fractional assignment covers each job once, to {violation:.1e}");
    Ok(())
}

struct Agent {
    costs: Vec<f64>,
    weights: Vec<usize>,
    capacity: usize,
}

impl Agent {
    /// A real program would read the agent's own file here.
    fn load(agent: usize) -> Self {
        let mut random = Pcg64::seed_from_u64(agent as u64);
        let costs = (0..JOBS).map(|_| random.random_range(10..=50).into()).collect();
        let weights: Vec<usize> = (0..JOBS).map(|_| random.random_range(5..=25)).collect();
        let capacity = 4 * weights.iter().sum::<usize>() / (5 * AGENTS);
        Self { costs, weights, capacity }
    }
}

/// The best profit in the agent's knapsack, when each job pays its multiplier less its cost.
impl Oracle for Agent {
    fn dimension(&self) -> usize {
        JOBS
    }

    fn primal_dimension(&self) -> usize {
        JOBS
    }

    fn evaluate(&mut self, prices: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        // best[j][room] is the best profit from the jobs before j.
        let mut best = vec![vec![0.0_f64; self.capacity + 1]; JOBS + 1];
        for (job, &weight) in self.weights.iter().enumerate() {
            let profit = prices[job] - self.costs[job];
            for room in 0..=self.capacity {
                let with = room.checked_sub(weight).map_or(0.0, |rest| best[job][rest] + profit);
                best[job + 1][room] = best[job][room].max(with);
            }
        }
        let (cut, mut room) = (answer.cut(), self.capacity);
        cut.set_value(best[JOBS][room]);
        for job in (0..JOBS).rev() {
            if best[job + 1][room] > best[job][room] {
                cut.add_slope(job, 1.0);
                cut.add_primal(job, 1.0);
                room -= self.weights[job];
            }
        }
        Ok(())
    }
}
