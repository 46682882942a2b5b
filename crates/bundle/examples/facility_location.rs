//! From an integer program to a bound and a primal estimate: which depots should open?
//!
//! Each depot has a variable for opening and one for serving each customer. "Each customer is served
//! once" is dualized, and what remains splits into one easy problem a depot.

use ottimo_bundle::Proximal;
use ottimo_oracle::{Constraint, Lagrangian, Relaxation, Sense};

const CUSTOMERS: usize = 5;
/// For each depot: the cost of opening, then of serving each customer.
const COSTS: [[f64; 1 + CUSTOMERS]; 3] = [
    [10.0, 1.0, 2.0, 20.0, 4.0, 9.0],
    [12.0, 20.0, 1.0, 2.0, 6.0, 3.0],
    [11.0, 2.0, 20.0, 1.0, 5.0, 4.0],
];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let serving = |depot: usize, customer: usize| depot * (1 + CUSTOMERS) + 1 + customer;
    let served_once = |customer| {
        Constraint::equal((0..COSTS.len()).map(|depot| (serving(depot, customer), 1.0)), 1.0)
    };
    let rows: Vec<_> = (0..CUSTOMERS).map(served_once).collect();

    // A depot opens if the customers with a negative reduced cost pay for it.
    let subproblem = |costs: &[f64], x: &mut [f64]| {
        if costs[0] + costs[1..].iter().map(|cost| cost.min(0.0)).sum::<f64>() < 0.0 {
            x.iter_mut().zip(costs).for_each(|(x, cost)| *x = f64::from(*cost < 0.0));
            x[0] = 1.0;
        }
        Ok(())
    };
    let blocks = COSTS.map(|costs| (costs.len(), subproblem));
    let mut dual = Lagrangian::by_blocks(Sense::Minimize, COSTS.as_flattened(), &rows, blocks)?;

    let report = Proximal::new().minimize(&mut dual, &[0.0; CUSTOMERS])?;
    println!(
        "no plan costs less than {} ({})",
        dual.sense().bound(report.value()),
        report.status()
    );
    for (depot, x) in report.certificate().primal().chunks(1 + CUSTOMERS).enumerate() {
        println!("depot {depot}: open {:.2}, serving {:.2?}", x[0], &x[1..]);
    }
    Ok(())
}
