//! The Rust programs of the released manual.
//!
//! They become the modules of one test binary, so that cargo links once, against the libraries that
//! `cargo test` has built. Each still runs in a process of its own.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::absolute_target;
use crate::release;
use crate::shell::{self, MPI_ALONE, Outcome, output, root};
use crate::workspace::stem;

/// The examples that the manual names, by their crates.
const EXAMPLES: [(&str, &str); 6] = [
    ("broyden", "deblur"),
    ("bundle", "branch_and_bound"),
    ("manifold", "k_means"),
    ("manifold", "own_cost"),
    ("manifold", "tree"),
    ("primal-dual", "transport"),
];
/// The same for `ottimo-mpi`, with their arguments.
const MPI_EXAMPLES: [(&str, &str); 3] = [
    ("assignment", ""),
    ("hinge", ""),
    ("bound_model", "plan.mps --blocks plan.dec --time-limit 600"),
];
/// The code blocks of these pages are no whole programs.
const FRAGMENTS: [&str; 2] = ["docs/contributing.md", "docs/scaling.md"];
/// The first of them registers a method `Mine` with the benchmark. For each family: the call, and the
/// program and type that stand for `Mine`.
const REGISTRATIONS: [(&str, &str, &str); 3] = [
    ("convex::register(", "own_bundle_method", "Momentum"),
    ("smooth::register(", "own_update", "SymmetricRankOne"),
    ("frechet::register(", "own_descent", "Momentum"),
];
/// The variable that tells the binary which program to run. Without it, the binary prints its own path.
const CHOICE: &str = "OTTIMO_PROGRAM";

struct Program {
    name: String,
    code: String,
}

/// The code blocks of the `manual`, the examples that it names, and `xtask/programs`.
pub(super) fn of_workspace(manual: &[(String, String)]) -> Outcome<Vec<Command>> {
    let pages = manual.iter().filter(|(path, _)| !FRAGMENTS.contains(&&**path));
    let mut programs: Vec<_> = pages.flat_map(|(path, page)| blocks(path, page)).collect();
    for (folder, name) in EXAMPLES {
        programs.push(example(folder, name)?);
    }
    for path in release::list("xtask/programs", ".rs")? {
        let name = stem(path.as_ref());
        let code = release::read(&path)? + &registration(&name)?;
        programs.push(Program { name: format!("program_{name}"), code });
    }
    let binary = build("workspace", &root(), &programs)?;
    Ok(programs.iter().map(|program| program.command(&binary)).collect())
}

/// The examples of `ottimo-mpi`, each on a single rank.
pub(super) fn of_mpi() -> Outcome<Vec<Command>> {
    let programs = MPI_EXAMPLES.iter().map(|(name, _)| example("mpi", name));
    let programs = programs.collect::<Outcome<Vec<_>>>()?;
    let binary = build("mpi", &root().join("crates/mpi"), &programs)?;
    let commands = programs.iter().zip(MPI_EXAMPLES).map(|(program, (_, arguments))| {
        let mut command = program.command(&binary);
        command.args(arguments.split_whitespace()).envs(MPI_ALONE);
        command
    });
    Ok(commands.collect())
}

impl Program {
    fn command(&self, binary: &str) -> Command {
        let mut command = Command::new(binary);
        command.env(CHOICE, &self.name);
        command
    }
}

fn example(folder: &str, name: &str) -> Outcome<Program> {
    let code = release::read(&format!("crates/{folder}/examples/{name}.rs"))?;
    Ok(Program { name: format!("example_{name}"), code })
}

/// A function, which is only compiled, that registers the method of this `program` as the manual does.
fn registration(program: &str) -> Outcome<String> {
    let Some((call, _, method)) = REGISTRATIONS.iter().find(|one| one.1 == program) else {
        return Ok(String::new());
    };
    let page = release::read(FRAGMENTS[0])?;
    let line =
        page.lines().find(|line| line.contains(call)).ok_or(format!("no `{call}` is shown"))?;
    Ok(format!(
        "fn register() -> std::process::ExitCode {{
    use ottimo_bench::{{Size, frechet, frechet_method, smooth}};
    type Mine = {method};
    {line}
    ottimo_bench::main()
}}"
    ))
}

/// The Rust blocks of the `page` at `path`.
fn blocks(path: &str, page: &str) -> Vec<Program> {
    let page_name = stem(path.as_ref()).to_lowercase().replace('-', "_");
    let blocks = page.split("\n```rust\n").skip(1).filter_map(|rest| rest.split("\n```").next());
    let program = |(code, number): (&str, usize)| Program {
        name: format!("page_{page_name}_{number}"),
        code: if code.contains("fn main") {
            code.into()
        } else {
            format!("fn main() {{\n{code}\n}}")
        },
    };
    blocks.zip(1..).map(program).collect()
}

/// Builds the `programs` as the test `released_programs` of a `workspace`, and returns the binary's path.
fn build(label: &str, workspace: &Path, programs: &[Program]) -> Outcome<String> {
    let folder = absolute_target()?.join("compatibility").join(label);
    fs::create_dir_all(&folder)?;
    let (mut modules, mut arms) = (String::new(), String::new());
    for Program { name, code } in programs {
        let entry = "pub fn enter() -> std::process::ExitCode { std::process::Termination::report(main()) }";
        fs::write(folder.join(format!("{name}.rs")), format!("{code}\n{entry}\n"))?;
        modules += &format!("#[allow(warnings)] mod {name};\n");
        arms += &format!("        Some({name:?}) => return {name}::enter(),\n");
    }
    let main = format!(
        r#"{modules}
fn main() -> std::process::ExitCode {{
    match std::env::var({CHOICE:?}).ok().as_deref() {{
{arms}        Some(name) => panic!("there is no program {{name}}"),
        None => print!("{{}}", std::env::current_exe().unwrap().display()),
    }}
    std::process::ExitCode::SUCCESS
}}
"#
    );
    fs::write(folder.join("main.rs"), main)?;
    let mut cargo = shell::cargo("test", workspace);
    cargo.args(["--locked", "--workspace", "--test", "released_programs"]);
    cargo.arg("--target-dir").arg(absolute_target()?).env_remove(CHOICE);
    output(cargo.env("OTTIMO_RELEASED_PROGRAMS", folder.join("main.rs")))
}
