//! The extensions of the files of a model.

use std::path::{Path, PathBuf};

pub(super) const CORE: [&str; 2] = ["cor", "core"];
pub(super) const TIME: [&str; 2] = ["tim", "time"];
pub(super) const STOCH: [&str; 3] = ["sto", "stoch", "stoc"];
pub(super) const BLOCKS: [&str; 2] = ["dec", "block"];
pub(super) const PACKED: [&str; 4] = ["gz", "bz2", "xz", "zip"];

/// The `path` without the extension of a packing.
pub(super) fn unpacked(path: &Path) -> PathBuf {
    if has_extension(path, &PACKED) { path.with_extension("") } else { path.to_owned() }
}

pub(super) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let extension = path.extension().unwrap_or_default();
    extensions.iter().any(|wanted| extension.eq_ignore_ascii_case(wanted))
}
