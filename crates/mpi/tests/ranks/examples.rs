//! The examples converge, and print the same on any number of ranks.

use crate::{SECONDS, mpirun};

fn check(example: &str) {
    let program = std::env::current_exe().unwrap();
    let program = program.ancestors().nth(2).unwrap().join("examples").join(example);
    assert!(program.exists(), "build the examples first, as a plain `cargo test` does");
    let [alone, spread] =
        [1, 3].map(|n| mpirun::output(&mut mpirun::command(n, SECONDS, &program)));
    assert!(alone.starts_with("converged"), "{alone}");
    assert_eq!(alone, spread);
}

#[test]
fn assignment() {
    check("assignment");
}

#[test]
fn hinge() {
    check("hinge");
}

#[test]
fn median() {
    check("median");
}
