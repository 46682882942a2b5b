//! Builds the Python package, and tests it as a user would have it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::release;
use crate::shell::{Outcome, Scratch, cargo, output, read, root, run, target_folder};

/// Builds the wheel into `target/wheels`, and returns its path.
pub(crate) fn wheel() -> Outcome<PathBuf> {
    let (tools, wheels) = (target_folder().join("maturin"), target_folder().join("wheels"));
    let requirements = read(&package().join("requirements-test.txt"))?;
    let maturin = requirements.lines().find(|line| line.starts_with("maturin"));
    let python = environment(&tools)?;
    run(pip(&python).arg(maturin.ok_or("no version of maturin is pinned")?))?;
    // A wheel of another version or platform tag must not be taken for the new one.
    wheels_in(&wheels).iter().try_for_each(fs::remove_file)?;
    let mut build = Command::new(python.with_file_name("maturin"));
    build
        .args(["build", "--release", "--locked", "--manifest-path"])
        .arg(package().join("Cargo.toml"));
    run(build
        .arg("--interpreter")
        .arg(&python)
        .arg("--out")
        .arg(&wheels)
        .arg("--target-dir")
        .arg(target_folder()))?;
    Ok(wheels_in(&wheels).pop().ok_or("maturin has made no wheel")?)
}

/// Installs the wheel into a new environment outside the checkout, and runs the tests and the linters there.
pub(crate) fn test() -> Outcome {
    let (wheel, scratch) = (wheel()?, Scratch::new("python")?);
    let python = environment(&scratch.0.join("environment"))?;
    let tool = |arguments: &[&str]| {
        let mut command = Command::new(&python);
        command.current_dir(&scratch.0).env_remove("PYTHONPATH").args(arguments);
        command
    };
    run(pip(&python).arg(wheel))?;
    run(&mut tool(&["-c", "import ottimo; assert ottimo.frechet_mean([[0.5]]).success"]))?;
    run(pip(&python).arg("--requirement").arg(package().join("requirements-test.txt")))?;

    for folder in ["tests", "examples"] {
        fs::create_dir(scratch.0.join(folder))?;
        for file in
            fs::read_dir(package().join(folder))?.flatten().filter(|entry| entry.path().is_file())
        {
            fs::copy(file.path(), scratch.0.join(folder).join(file.file_name()))?;
        }
    }
    fs::copy(root().join("docs/python.md"), scratch.0.join("python.md"))?;
    for folder in ["crates/python/examples", "crates/python/python/ottimo"] {
        for path in release::list(folder, ".py")? {
            scratch.write(&path.replace("crates/python", "released"), &release::read(&path)?)?;
        }
    }
    scratch.write("released/python.md", &release::read("docs/python.md")?)?;
    let mut pytest = tool(&["-m", "pytest", "--quiet", "-W", "error", "tests"]);
    run(pytest.env("OTTIMO_RUST_RESULTS", scratch.write("rust.json", &rust_results()?)?))?;
    // Many of scipy's tests provoke warnings, so these are no errors here.
    let mut swapped = tool(&["-m", "pytest", "--quiet", "-p", "swap", "--pyargs"]);
    run(swapped.arg("scipy.optimize").env("PYTHONPATH", "tests"))?;

    let configuration = package().join("pyproject.toml");
    run(tool(&["-m", "ruff", "check", "--no-cache"]).arg(package()))?;
    run(tool(&["-m", "ruff", "format", "--check", "--no-cache"]).arg(package()))?;
    let sources = ["python", "examples", "benches"].map(|folder| package().join(folder));
    run(tool(&["-m", "mypy", "--config-file"]).arg(&configuration).args(sources))?;
    run(tool(&["-m", "mypy.stubtest", "ottimo._native", "--mypy-config-file"]).arg(&configuration))
}

/// What the Rust API finds on the problems of the tests.
fn rust_results() -> Outcome<String> {
    // With the whole workspace's features, this shares what `cargo test` has built.
    run(cargo("build", &root()).args(["--workspace", "--example", "python_reference"]))?;
    output(&mut Command::new(target_folder().join("debug/examples/python_reference")))
}

fn package() -> PathBuf {
    root().join("crates/python")
}

/// Makes a virtual environment unless it exists, and returns its interpreter.
fn environment(folder: &Path) -> Outcome<PathBuf> {
    let (system, own) =
        if cfg!(windows) { ("python", "Scripts/python.exe") } else { ("python3", "bin/python") };
    if !folder.join(own).exists() {
        run(Command::new(system).args(["-m", "venv", "--clear"]).arg(folder))?;
    }
    Ok(folder.join(own))
}

fn pip(python: &Path) -> Command {
    let mut command = Command::new(python);
    command.args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]);
    command
}

fn wheels_in(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let is_ours = |name: &str| name.starts_with("ottimo-") && name.ends_with(".whl");
    entries
        .filter(|entry| is_ours(&entry.file_name().to_string_lossy()))
        .map(|entry| entry.path())
        .collect()
}
