//! The smallest program: a median, with the numbers spread over the ranks.

use ottimo_bundle::Proximal;
use ottimo_mpi::{Cluster, Error, oracle};

fn main() -> Result<(), Error> {
    let mut cluster = Cluster::join()?;
    let distances = cluster.share(9).map(|k| (k * k) as f64).map(|number| {
        oracle::from_fn(1, move |x, g| {
            g[0] = (x[0] - number).signum();
            (x[0] - number).abs()
        })
    });
    let Some(mut f) = cluster.sum(distances)? else { return Ok(()) };

    let report = Proximal::new().minimize(&mut f, &[0.0])?;
    println!(
        "{}: the median of the first nine squares is {:.3}",
        report.status(),
        report.point()[0]
    );
    assert!((report.point()[0] - 16.0).abs() < 1e-3);
    Ok(())
}
