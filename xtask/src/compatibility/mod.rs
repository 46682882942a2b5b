//! Checks that what was written against the release still works.

mod api;
mod programs;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::shell::{self, Outcome, root, run, target_folder};

/// The commit of the release.
const RELEASE: &str = "0106ce3";

/// The MPI crate needs a system library. It is checked where that is installed, or if `needs_mpi`.
pub(crate) fn compatibility(needs_mpi: bool) -> Outcome {
    api::find_checker()?;
    let folder = std::path::absolute(target_folder())?.join("compatibility");
    let release = unpack(&folder)?;
    let with_mpi = needs_mpi || Command::new("mpicc").arg("--version").output().is_ok();

    println!("== The programs of the release");
    programs::check(&release)?;
    println!("== The files that the release wrote");
    run(shell::cargo("test", &root()).args(["--locked", "--workspace", "--test", "released"]))?;
    println!("== The public API");
    api::check(&release, &folder, with_mpi)?;
    let exception = if with_mpi { "" } else { ", but ottimo-mpi was left out: there is no mpicc" };
    println!("== Compatible with {RELEASE}{exception}");
    Ok(())
}

/// Writes the files of the release into `folder`, and returns their top folder.
fn unpack(folder: &Path) -> Outcome<PathBuf> {
    let (release, archive) = (folder.join("release"), folder.join("release.tar"));
    if release.exists() {
        fs::remove_dir_all(&release)?;
    }
    fs::create_dir_all(&release)?;
    let mut git = Command::new("git");
    git.current_dir(root()).args(["archive", RELEASE, "--output"]).arg(&archive);
    run(&mut git).map_err(|error| {
        format!("{error}\nThe history must reach {RELEASE}: in a shallow clone, run `git fetch --unshallow`.")
    })?;
    run(Command::new("tar").arg("-xf").arg(&archive).arg("-C").arg(&release))?;
    Ok(release)
}
