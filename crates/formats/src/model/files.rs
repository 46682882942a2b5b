//! The files that lie beside a model.

use std::path::{Path, PathBuf};

use super::extensions::{BLOCKS, CORE, PACKED, STOCH, TIME, has_extension, unpacked};
use super::instance::Instance;
use super::listing;
use super::read::{read_file, read_smps};
use crate::{Error, Source};

/// The files of one model: itself, and those beside it that have its name and another extension.
///
/// With a `.tim` and a `.sto` file it is the core of an SMPS problem. Otherwise its blocks are in a `.dec`
/// or a `.block` file, if there is one. Each may also end in `.gz`, `.bz2`, `.xz` or `.zip`.
/// A `.smps` file lists the three files of an SMPS problem instead, as SCIP reads it.
#[derive(Clone, Debug)]
pub struct Files {
    model: PathBuf,
    /// The `.smps` file that named the model.
    listing: Option<PathBuf>,
    time_and_stoch: Option<[PathBuf; 2]>,
    blocks: Option<PathBuf>,
}

impl Files {
    /// Looks for the files beside the `model`. It is an error if an SMPS problem lacks one of its files.
    pub fn beside(model: impl AsRef<Path>) -> Result<Self, Error> {
        let model = model.as_ref().to_owned();
        let plain = unpacked(&model);
        if has_extension(&plain, &["smps"])
            && let Some([core, time, stoch]) = listing::read(&model)?
        {
            let (listing, time_and_stoch) = (Some(model), Some([time, stoch]));
            return Ok(Self { model: core, listing, time_and_stoch, blocks: None });
        }
        let find = |extensions: &[&str]| {
            let spellings = extensions.iter().flat_map(|extension| {
                let packed = PACKED.map(|packing| format!("{extension}.{packing}"));
                [extension.to_string(), extension.to_uppercase()].into_iter().chain(packed)
            });
            let mut paths = spellings.map(|extension| plain.with_extension(extension));
            paths.find(|path| path.is_file()).filter(|path| *path != model && model.is_file())
        };
        let time_and_stoch = match (find(&TIME), find(&STOCH)) {
            _ if has_extension(&plain, &["lp"]) => None,
            (Some(time), Some(stoch)) => Some([time, stoch]),
            (time, _) if has_extension(&plain, &CORE) && model.is_file() => {
                let missing = plain.with_extension(if time.is_none() { TIME[0] } else { STOCH[0] });
                let message =
                    format!("the core of an SMPS problem needs {} beside it", missing.display());
                return Err(Error { file: model.display().to_string(), line: None, message });
            }
            _ => None,
        };
        let blocks = find(&BLOCKS).filter(|_| time_and_stoch.is_none());
        Ok(Self { model, listing: None, time_and_stoch, blocks })
    }

    /// Takes the blocks from this file instead, or from none.
    #[must_use]
    pub fn with_blocks(self, blocks: Option<&Path>) -> Self {
        Self { blocks: blocks.map(Path::to_owned), ..self }
    }

    /// The file of the blocks.
    pub fn blocks(&self) -> Option<&Path> {
        self.blocks.as_deref()
    }

    /// All the files, the one that was named first.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        let others = self.time_and_stoch.iter().flatten().chain(&self.blocks);
        self.listing.iter().chain([&self.model]).chain(others).map(PathBuf::as_path)
    }

    /// Reads them.
    pub fn read(&self) -> Result<Instance, Error> {
        let mut instance = match &self.time_and_stoch {
            Some([time, stoch]) => {
                read_smps(&Source::open(&self.model)?, &Source::open(time)?, &Source::open(stoch)?)?
            }
            None => read_file(&self.model)?,
        };
        if let Some(blocks) = &self.blocks {
            instance.read_blocks(&Source::open(blocks)?)?;
        }
        Ok(instance)
    }
}
