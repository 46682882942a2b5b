//! Places a receiver in the Poincare disc from its hyperbolic distances to four beacons.
//!
//! Run it with `cargo run -p ottimo-manifold --example own_cost`.

use ottimo_manifold::{Error, Geodesic, Lbfgs, PoincareBall, check_cost, cost};

fn main() -> Result<(), Error> {
    let disc = PoincareBall::new(2)?;
    let beacons = [[0.9, 0.0], [0.0, 0.99], [-0.7, -0.7], [0.1, -0.5]];
    let receiver = [0.35, 0.6];
    let ranges = beacons.map(|beacon| disc.distance(&receiver, &beacon));

    // The sum of the squared misfits. The gradient of the distance to a beacon is minus the
    // logarithm, divided by that distance.
    let mut misfit = cost::riemannian(|x, gradient| {
        let (mut value, mut towards) = (0.0, [0.0; 2]);
        gradient.fill(0.0);
        for (beacon, range) in beacons.iter().zip(ranges) {
            let distance = disc.distance(x, beacon);
            disc.log(x, beacon, &mut towards);
            for (g, step) in gradient.iter_mut().zip(towards) {
                *g -= 2.0 * (distance - range) * step / distance;
            }
            value += (distance - range).powi(2);
        }
        value
    });

    let start = [0.0, 0.0];
    check_cost(&disc, &mut misfit, &start, 1)?;
    let report = Lbfgs::new().minimize(&disc, &mut misfit, &start)?;
    println!(
        "{} after {} evaluations at {:.6?}",
        report.status(),
        report.evaluations(),
        report.point()
    );
    println!("{:.1e} from the receiver", disc.distance(report.point(), &receiver));
    Ok(())
}
