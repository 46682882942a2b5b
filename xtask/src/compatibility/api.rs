//! The public API of every published library, against that of the release.
//!
//! Left to itself, cargo-semver-checks builds the dependencies of each crate and side apart. Here one
//! target folder serves all, and the checker is given the finished descriptions.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::shell::{self, Outcome, output, read, root, run};
use crate::workspace::Crate;

/// The checker reads rustdoc's JSON, whose format changes, so its version goes with the toolchain's.
const CHECKER: &str = "0.51";
/// The flags that the checker itself gives to rustdoc.
const RUSTDOC_FLAGS: &str = "-Z unstable-options --output-format=json --document-private-items \
    --document-hidden-items --cap-lints=allow";

pub(super) fn find_checker() -> Outcome {
    let version = output(shell::bare_cargo("semver-checks").arg("--version")).unwrap_or_default();
    if version.contains(&format!(" {CHECKER}.")) {
        return Ok(());
    }
    Err(format!(
        "cargo-semver-checks {CHECKER} is needed: cargo install --locked cargo-semver-checks@^{CHECKER}"
    )
    .into())
}

pub(super) fn check(release: &Path, folder: &Path, with_mpi: bool) -> Outcome {
    let mut crates = Crate::all_in(release)?;
    crates.retain(|one| {
        let is_library = release.join("crates").join(&one.name).join("src/lib.rs").exists();
        is_library && !one.has_line("publish = false") && (with_mpi || one.name != "mpi")
    });
    let before = describe(release, &crates, folder, "before")?;
    let now = describe(&root(), &crates, folder, "now")?;
    let mut broken = Vec::new();
    for (one, (before, now)) in crates.iter().zip(before.iter().zip(&now)) {
        println!("{}", one.package());
        let mut checker = shell::bare_cargo("semver-checks");
        checker.arg("--baseline-rustdoc").arg(before).arg("--current-rustdoc").arg(now);
        if run(checker.args(["--release-type", "minor"])).is_err() {
            broken.push(format!("{} fails cargo-semver-checks", one.package()));
        }
        let manifest = read(&root().join("crates").join(&one.name).join("Cargo.toml"))?;
        let (before, now) = (read(before)?, read(now)?);
        for (kind, before, now) in [
            ("feature", features(&one.manifest), features(&manifest)),
            ("re-export", re_exports(&before), re_exports(&now)),
        ] {
            let lost = before.difference(&now);
            broken.extend(lost.map(|name| format!("{} lost the {kind} `{name}`", one.package())));
        }
    }
    if broken.is_empty() { Ok(()) } else { Err(broken.join("; ").into()) }
}

/// Writes rustdoc's JSON for the `crates` of a `checkout`, into files whose names start with `side`.
fn describe(checkout: &Path, crates: &[Crate], folder: &Path, side: &str) -> Outcome<Vec<PathBuf>> {
    let target = folder.join("target");
    let (apart, members): (Vec<&Crate>, _) =
        crates.iter().partition(|one| one.has_line("[workspace]"));
    let apart = apart.into_iter().map(|one| (checkout.join("crates").join(&one.name), vec![one]));
    let mut files = Vec::new();
    for (workspace, crates) in [(checkout.to_owned(), members)].into_iter().chain(apart) {
        let cargo = |subcommand: &str| {
            let mut command = shell::cargo(subcommand, &workspace);
            command.args(["--quiet", "--locked"]).env("CARGO_TARGET_DIR", &target);
            command.args(crates.iter().flat_map(|one| ["--package".to_owned(), one.package()]));
            command
        };
        // Cargo gives a package the same name in both checkouts, and would take one's build for the other's.
        run(&mut cargo("clean"))?;
        let mut doc = cargo("doc");
        doc.args(["--lib", "--no-deps", "--all-features"]);
        run(doc.env("RUSTC_BOOTSTRAP", "1").env("RUSTDOCFLAGS", RUSTDOC_FLAGS))?;
    }
    for one in crates {
        let name = format!("{}.json", one.package().replace('-', "_"));
        let file = folder.join(format!("{side}-{name}"));
        fs::rename(target.join("doc").join(&name), &file)
            .map_err(|error| format!("{name}: {error}"))?;
        files.push(file);
    }
    Ok(files)
}

/// The features in a `manifest`. The checker sees them only if it builds the crate itself.
fn features(manifest: &str) -> BTreeSet<&str> {
    let section = manifest.lines().skip_while(|line| *line != "[features]").skip(1);
    let lines =
        section.take_while(|line| !line.starts_with('[')).filter(|line| !line.starts_with('#'));
    lines.filter_map(|line| Some(line.split_once('=')?.0.trim())).collect()
}

/// The names under which a crate, described by rustdoc's `json`, offers items of our other crates. The
/// checker does not follow these.
fn re_exports(json: &str) -> BTreeSet<&str> {
    let imports = json.split(r#""use":{"source":"ottimo_"#).skip(1);
    imports.filter_map(|rest| Some(rest.split_once(r#""name":""#)?.1.split_once('"')?.0)).collect()
}

#[test]
fn features_and_re_exports_are_read() {
    let manifest =
        "[package]\nname = \"a\"\n[features]\n# x = y\nlp = []\n\n[dependencies]\nb = \"1\"";
    assert_eq!(features(manifest), ["lp"].into());
    let json = r#"{"use":{"source":"ottimo_oracle","name":"oracle"}},{"use":{"source":"run::Run","name":"Run"}}"#;
    assert_eq!(re_exports(json), ["oracle"].into());
}
