//! Restores a blurred image, with and without an algebra that suits the blur.
//!
//! `cargo run --release -p ottimo-broyden --example deblur`

use ottimo_broyden::algebra::{Cosine, Matrix};
use ottimo_broyden::{Error, InitialMatrix, Lbfgs, objective};

const ROWS: usize = 24;
const COLUMNS: usize = 64;
const PIXELS: usize = ROWS * COLUMNS;

/// The weight of the penalty on large pixels, which keeps noise from being amplified.
const PENALTY: f64 = 1e-5;

fn main() -> Result<(), Error> {
    let algebra = Cosine::grid(&[ROWS, COLUMNS])?;
    let mut blur = gaussian_blur(algebra.clone())?;
    let mut observed = vec![0.0; PIXELS];
    blur.apply(&rings(), &mut observed)?;

    // The solver sees only this function: |A x - b|^2 / 2 + PENALTY |x|^2 / 2.
    let mut residual = vec![0.0; PIXELS];
    let mut f = objective::try_from_fn(PIXELS, |x, gradient| {
        blur.apply(x, &mut residual)?;
        residual.iter_mut().zip(&observed).for_each(|(r, b)| *r -= b);
        blur.apply(&residual, gradient)?;
        gradient.iter_mut().zip(x).for_each(|(g, x)| *g += PENALTY * x);
        Ok(residual.iter().zip(x).map(|(r, x)| 0.5 * (r * r + PENALTY * x * x)).sum())
    });

    let general = Lbfgs::new().minimize(&mut f, &observed)?;
    let method = Lbfgs::new().algebra(algebra).initial_matrix(InitialMatrix::Fit);
    let fitted = method.minimize(&mut f, &observed)?;

    draw("Observed", &observed);
    draw("Restored", fitted.point());
    for (name, report) in [("default", general), ("cosine algebra", fitted)] {
        let (status, evaluations) = (report.status(), report.evaluations());
        println!("{name}: {status} at {:.9} after {evaluations} evaluations", report.value());
    }
    Ok(())
}

/// A Gaussian blur with reflecting edges damps each cosine by a Gaussian of its frequency.
fn gaussian_blur(algebra: Cosine) -> Result<Matrix<Cosine>, Error> {
    let damping = |pixel: usize| {
        let down = (pixel / COLUMNS) as f64 / ROWS as f64;
        let across = (pixel % COLUMNS) as f64 / COLUMNS as f64;
        (-10.0 * down * down - 40.0 * across * across).exp()
    };
    let mut blur = Matrix::identity(algebra);
    blur.set_eigenvalues(&(0..PIXELS).map(damping).collect::<Vec<_>>())?;
    Ok(blur)
}

fn rings() -> Vec<f64> {
    let shade = |pixel: usize| {
        let (down, across) = ((pixel / COLUMNS) as f64 - 11.5, (pixel % COLUMNS) as f64 - 31.5);
        (f64::hypot(down, 0.5 * across) / 2.5).floor() % 2.0
    };
    (0..PIXELS).map(shade).collect()
}

fn draw(title: &str, image: &[f64]) {
    let glyph = |shade: &f64| [' ', '.', ':', '+', '#'][(4.99 * shade.clamp(0.0, 1.0)) as usize];
    println!("{title}");
    for row in image.chunks(COLUMNS) {
        println!("{}", row.iter().map(glyph).collect::<String>());
    }
}
