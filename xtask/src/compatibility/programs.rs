//! The programs of the release are unedited, and run.

use std::path::Path;
use std::process::Command;

use crate::shell::{self, Outcome, output, read, root, run};
use crate::workspace::{programs, stem};

pub(super) fn check(release: &Path) -> Outcome {
    let names = unedited(release, &root())?;
    // A build of the whole workspace shares its dependencies with the tests.
    let mut build = shell::cargo("test", &root());
    build.args(["--locked", "--workspace", "--no-run", "--message-format=json-render-diagnostics"]);
    build.args(names.iter().flat_map(|name| ["--test", name]));
    let messages = output(&mut build)?;
    names.iter().try_for_each(|name| {
        let program = executable(&messages, name)
            .ok_or_else(|| format!("xtask/programs/Cargo.toml no longer builds {name}.rs"))?;
        run(&mut Command::new(program))
    })
}

/// The names of the programs of the `release`, if the `checkout` has them as they were.
fn unedited(release: &Path, checkout: &Path) -> Outcome<Vec<String>> {
    let mut names = Vec::new();
    for program in programs(release)? {
        let relative = program.strip_prefix(release)?;
        if !read(&checkout.join(relative))?.lines().eq(read(&program)?.lines()) {
            let path = relative.display();
            return Err(
                format!("{path} was released, so it must not change: add a new program").into()
            );
        }
        names.push(stem(&program));
    }
    if names.is_empty() { Err("the release has no programs".into()) } else { Ok(names) }
}

/// The file that cargo's JSON `messages` say it made from the program `name`.
fn executable(messages: &str, name: &str) -> Option<String> {
    let source = format!("xtask/programs/{name}.rs\"");
    let mut lines = messages.lines().map(|line| line.replace("\\\\", "/"));
    let line = lines.find(|line| line.contains(&source))?;
    Some(line.split_once("\"executable\":\"")?.1.split_once('"')?.0.to_owned())
}

#[test]
fn an_edited_or_missing_program_is_found() {
    let folder = std::env::temp_dir().join(format!("ottimo-programs-{}", std::process::id()));
    let tree = |name: &str, files: &[(&str, &str)]| {
        let programs = folder.join(name).join("xtask/programs");
        std::fs::create_dir_all(&programs).unwrap();
        files.iter().for_each(|(file, code)| std::fs::write(programs.join(file), code).unwrap());
        folder.join(name)
    };
    let release = tree("release", &[("a.rs", "fn main() {}\n")]);
    let grown = tree("grown", &[("a.rs", "fn main() {}\n"), ("b.rs", "")]);
    let outcomes = [grown, tree("edited", &[("a.rs", "fn main() { }\n")]), tree("emptied", &[])]
        .map(|checkout| unedited(&release, &checkout).ok());
    std::fs::remove_dir_all(folder).unwrap();
    assert_eq!(outcomes, [Some(vec!["a".to_owned()]), None, None]);
}
