//! The L-BFGS of argmin and of basin, on a function that the harness evaluates. The harness's
//! `src/peers/wire.rs` describes the exchange.

use std::cell::RefCell;
use std::convert::Infallible;
use std::io::{Read, Write, stdin, stdout};
use std::time::{Duration, Instant};

use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::quasinewton::LBFGS;

fn read_numbers(count: usize) -> Vec<f64> {
    let mut bytes = vec![0; 8 * count];
    // Without its input, a peer has nothing left to do.
    stdin().read_exact(&mut bytes).unwrap_or_else(|_| std::process::exit(0));
    bytes.as_chunks().0.iter().map(|number| f64::from_ne_bytes(*number)).collect()
}

fn read_array() -> Vec<f64> {
    read_numbers(read_numbers(1)[0] as usize)
}

fn write_array(array: &[f64]) {
    let bytes: Vec<u8> =
        [array.len() as f64].iter().chain(array).flat_map(|number| number.to_ne_bytes()).collect();
    stdout()
        .write_all(&bytes)
        .and_then(|()| stdout().flush())
        .unwrap_or_else(|_| std::process::exit(0));
}

struct State {
    spent: Duration,
    resumed: Instant,
    x: Vec<f64>,
    answer: (f64, Vec<f64>),
}

/// Both crates may ask for the value and the gradient apart, and again for a point that they have
/// had. Such repeats cost them neither an evaluation nor time.
struct Remote(RefCell<State>);

impl Remote {
    fn ask(&self, x: &[f64]) -> (f64, Vec<f64>) {
        let state = &mut *self.0.borrow_mut();
        state.spent += state.resumed.elapsed();
        if state.x != x {
            write_array(&[state.spent.as_secs_f64()]);
            write_array(x);
            (state.x, state.answer) = (x.to_vec(), (read_array()[0], read_array()));
        }
        let answer = state.answer.clone();
        state.resumed = Instant::now();
        answer
    }
}

impl argmin::core::CostFunction for Remote {
    type Param = Vec<f64>;
    type Output = f64;
    fn cost(&self, x: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        Ok(self.ask(x).0)
    }
}

impl argmin::core::Gradient for Remote {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;
    fn gradient(&self, x: &Vec<f64>) -> Result<Vec<f64>, argmin::core::Error> {
        Ok(self.ask(x).1)
    }
}

impl basin::CostFunction for Remote {
    type Param = Vec<f64>;
    type Output = f64;
    type Error = Infallible;
    fn cost(&self, x: &Vec<f64>) -> Result<f64, Infallible> {
        Ok(self.ask(x).0)
    }
}

impl basin::Gradient for Remote {
    type Gradient = Vec<f64>;
    fn gradient(&self, x: &Vec<f64>) -> Result<Vec<f64>, Infallible> {
        Ok(self.ask(x).1)
    }
    fn cost_and_gradient(&self, x: &Vec<f64>) -> Result<(f64, Vec<f64>), Infallible> {
        Ok(self.ask(x))
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (memory, start) = (read_array()[0] as usize, read_array());
    let state = State {
        spent: Duration::ZERO,
        resumed: Instant::now(),
        x: Vec::new(),
        answer: (0.0, Vec::new()),
    };
    let remote = Remote(RefCell::new(state));
    if std::env::args().any(|argument| argument == "argmin") {
        let solver = LBFGS::new(MoreThuenteLineSearch::new(), memory)
            .with_tolerance_grad(0.0)?
            .with_tolerance_cost(0.0)?;
        // A line search that fails near the minimum is an error here, and just the end of the run.
        let _ =
            argmin::core::Executor::new(remote, solver).configure(|state| state.param(start)).run();
    } else {
        let solver = basin::Lbfgs::new()
            .with_m_capacity(memory)
            .with_absolute_gradient_infinity_tolerance(0.0);
        basin::Executor::new(remote, solver, basin::FirstOrderState::new(start))
            .max_iter(1_000_000_000)
            .run()?;
    }
    Ok(())
}
