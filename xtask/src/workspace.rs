//! What the manifests in `crates/` say.

use std::fs;
use std::path::{Path, PathBuf};

use crate::shell::{Outcome, read, root};

pub(crate) struct Crate {
    /// The name of its folder. That of its package has `ottimo-` before it.
    pub(crate) name: String,
    pub(crate) manifest: String,
}

impl Crate {
    pub(crate) fn all() -> Outcome<Vec<Self>> {
        let folders = entries(&root().join("crates"))?.into_iter();
        let load = |folder: PathBuf| {
            Ok(Self { name: stem(&folder), manifest: read(&folder.join("Cargo.toml"))? })
        };
        folders.filter(|folder| folder.is_dir()).map(load).collect()
    }

    pub(crate) fn package(&self) -> String {
        format!("ottimo-{}", self.name)
    }

    pub(crate) fn has_line(&self, wanted: &str) -> bool {
        self.manifest.lines().any(|line| line.trim() == wanted)
    }
}

/// The programs of an outside user.
pub(crate) fn programs() -> Outcome<Vec<PathBuf>> {
    let mut programs = entries(&root().join("xtask/programs"))?;
    programs.retain(|path| path.extension().is_some_and(|extension| extension == "rs"));
    Ok(programs)
}

/// What lies in `folder`, in order.
pub(crate) fn entries(folder: &Path) -> Outcome<Vec<PathBuf>> {
    let entries = fs::read_dir(folder)?.map(|entry| entry.map(|entry| entry.path()));
    let mut entries = entries.collect::<Result<Vec<_>, _>>()?;
    entries.sort();
    Ok(entries)
}

pub(crate) fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
