//! Installing pinned peers into the build folder. Nothing outside it changes, and no root is needed.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::Error;

/// What must be installed for a peer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kit {
    Highs,
    Models,
    Scipy,
    Cutest,
    Nonconvex,
    Granso,
    Means,
    Manifolds,
    Geomstats,
    Vol,
    Liblbfgs,
    Crates,
}

#[derive(Clone, Debug)]
pub(super) struct Installed {
    /// The program and its first arguments.
    program: Vec<OsString>,
    pub(super) versions: String,
}

impl Installed {
    /// The command for a peer, with as many threads as our own methods have.
    pub(super) fn command(&self, peer: &str, family: &str) -> Command {
        let mut command = Command::new(&self.program[0]);
        command.args(&self.program[1..]).args([peer, family]).env("PYTHONDONTWRITEBYTECODE", "1");
        for variable in ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"] {
            command.env(variable, rayon::current_num_threads().to_string());
        }
        command
    }
}

/// The harness is `<build folder>/<profile>/ottimo-bench`.
pub(crate) fn build_folder() -> Result<PathBuf, Error> {
    let harness = std::env::current_exe()?;
    Ok(harness.ancestors().nth(2).ok_or("there is no build folder")?.to_owned())
}

impl Kit {
    pub(super) fn install(self) -> Result<Installed, Error> {
        let folder = build_folder()?.join("peers");
        fs::create_dir_all(&folder)?;
        match self {
            Self::Highs => python(&folder, "requirements", "bounds.py"),
            Self::Models => python(&folder, "requirements", "models.py"),
            Self::Scipy => python(&folder, "requirements", "lbfgsb.py"),
            Self::Cutest => python(&folder, "requirements-cutest", "cutest.py"),
            Self::Nonconvex => python(&folder, "requirements", "nonconvex.py"),
            Self::Granso => python(&folder, "requirements-granso", "granso.py"),
            Self::Means => python(&folder, "requirements", "means.py"),
            Self::Manifolds => python(&folder, "requirements", "manifolds.py"),
            Self::Geomstats => python(&folder, "requirements-geomstats", "means.py"),
            Self::Vol => native(
                &folder,
                "vol",
                "Vol",
                &["coinor-libvol-dev", "coinor-libcoinutils-dev"],
                "1.5.4",
            ),
            Self::Liblbfgs => native(&folder, "liblbfgs", "lbfgs", &["liblbfgs-dev"], "1.10"),
            Self::Crates => crates(&folder),
        }
    }
}

fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("peers").join(path)
}

fn python(folder: &Path, requirements: &str, script: &str) -> Result<Installed, Error> {
    let (environment, list) =
        (folder.join(requirements), source(&format!("python/{requirements}.txt")));
    let (python, stamp, pins) = (
        environment.join("bin/python"),
        environment.join("installed.txt"),
        fs::read_to_string(&list)?,
    );
    if fs::read_to_string(&stamp).ok().as_ref() != Some(&pins) {
        match pins.lines().find_map(|line| line.strip_prefix("# conda-forge: ")) {
            None => run(Command::new("python3").args(["-m", "venv", "--clear"]).arg(&environment))?,
            Some(packages) => run(Command::new("micromamba")
                .args(["create", "--yes", "--override-channels", "--channel", "conda-forge"])
                .args(packages.split(' '))
                .arg("--prefix")
                .arg(&environment)
                .env("MAMBA_ROOT_PREFIX", folder.join("micromamba")))?,
        };
        run(Command::new(&python)
            .args(["-m", "pip", "install", "--quiet"])
            .args(pins.starts_with("# Installed without dependencies").then_some("--no-deps"))
            .arg("--requirement")
            .arg(&list))?;
        fs::write(stamp, &pins)?;
    }
    let versions = pins
        .lines()
        .filter(|line| !line.starts_with('#'))
        .map(|pin| pin.replace("==", " "))
        .collect::<Vec<_>>()
        .join(", ");
    Ok(Installed {
        program: vec![python.into(), source(&format!("python/{script}")).into()],
        versions,
    })
}

/// Unpacks Debian `packages`, the first of which must have this `version`, and links a driver
/// against their static `library`.
fn native(
    folder: &Path,
    driver: &str,
    library: &str,
    packages: &[&str],
    version: &str,
) -> Result<Installed, Error> {
    let folder = folder.join(driver);
    fs::create_dir_all(&folder)?;
    let mut versions = Vec::new();
    for package in packages {
        let is_archive = |path: &PathBuf| {
            path.file_name()
                .is_some_and(|name| name.to_string_lossy().starts_with(&format!("{package}_")))
        };
        let archive =
            || fs::read_dir(&folder).ok()?.flatten().map(|entry| entry.path()).find(is_archive);
        if archive().is_none() {
            run(Command::new("apt-get").args(["download", package]).current_dir(&folder))?;
        }
        let archive = archive().ok_or(format!("apt-get did not fetch {package}"))?;
        run(Command::new("dpkg-deb").arg("--extract").args([&archive, &folder]))?;
        versions.push(format!(
            "{package} {}",
            run(Command::new("dpkg-deb").arg("--field").arg(&archive).arg("Version"))?.trim()
        ));
    }
    if !versions[0].contains(&format!(" {version}")) {
        return Err(
            format!("version {version} is pinned, but this system has {}", versions[0]).into()
        );
    }
    let platform = run(Command::new("c++").arg("-print-multiarch"))?;
    let archive = folder.join(format!("usr/lib/{}/lib{library}.a", platform.trim()));
    let (program, code) = (folder.join(driver), source(&format!("native/{driver}.cpp")));
    run(Command::new("c++")
        .args(["-O3", "-march=native", "-I"])
        .args([folder.join("usr/include"), code, archive])
        .arg("-o")
        .arg(&program))?;
    Ok(Installed { program: vec![program.into()], versions: versions.swap_remove(0) })
}

fn crates(folder: &Path) -> Result<Installed, Error> {
    let (manifest, target) = (source("rust/Cargo.toml"), folder.join("rust"));
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    run(cargo
        .args(["build", "--release", "--locked", "--manifest-path"])
        .arg(&manifest)
        .arg("--target-dir")
        .arg(&target))?;
    let pins = fs::read_to_string(manifest)?;
    let versions = pins
        .lines()
        .filter(|line| line.contains(" = \"=") && !line.contains('{'))
        .map(|pin| pin.replace(" = \"=", " ").replace('"', ""));
    Ok(Installed {
        program: vec![target.join("release/lbfgs-peers").into()],
        versions: versions.collect::<Vec<_>>().join(", "),
    })
}

/// Runs a command to its end, and returns what it printed.
fn run(command: &mut Command) -> Result<String, Error> {
    let name = command.get_program().to_string_lossy().into_owned();
    let output = command
        .stdin(Stdio::null())
        .output()
        .map_err(|error| format!("cannot run {name}: {error}"))?;
    if !output.status.success() {
        let message = String::from_utf8_lossy(&output.stderr);
        return Err(format!(
            "{name} failed: {}",
            message
                .lines()
                .rfind(|line| line.to_lowercase().contains("error"))
                .unwrap_or(message.trim())
        )
        .into());
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
