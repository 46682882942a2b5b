//! The chores of the workspace. It has no dependencies, so that it builds in seconds.

use std::env;
use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, ExitCode};

const USAGE: &str = "\
Usage: cargo xtask <TASK>

Tasks:
  bench [SUITE...]   Run the benchmarks in a release build (`bench --help` lists the options)";

fn main() -> ExitCode {
    let mut arguments = env::args_os().skip(1);
    let task = arguments.next().unwrap_or_default();
    match task.to_str() {
        Some("bench") => bench(arguments),
        Some("help" | "--help" | "-h") => {
            println!("{USAGE}");
            ExitCode::SUCCESS
        }
        _ => {
            eprintln!("{USAGE}");
            ExitCode::from(2)
        }
    }
}

fn bench(arguments: impl Iterator<Item = OsString>) -> ExitCode {
    let mut command = cargo("run");
    command.args(["--release", "--package", "ottimo-bench", "--"]);
    match command.args(arguments).status() {
        Ok(status) => ExitCode::from(status.code().map_or(1, |code| code as u8)),
        Err(error) => {
            eprintln!("error: cannot start cargo: {error}");
            ExitCode::FAILURE
        }
    }
}

/// A cargo command on this workspace. The working folder stays the caller's, so that relative
/// paths in the arguments mean what the caller meant.
fn cargo(subcommand: &str) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    let manifest = Path::new(env!("CARGO_MANIFEST_DIR")).join("../Cargo.toml");
    command.arg(subcommand).arg("--manifest-path").arg(manifest);
    command
}
