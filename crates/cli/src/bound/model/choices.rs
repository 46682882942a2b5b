//! The flags that belong to models.

use std::path::{Path, PathBuf};

use ottimo_decomposition::{Checked, Decomposition, Embedded, Feasible};
use ottimo_formats::model::Files;

use crate::error::Error;

#[derive(clap::Args)]
pub(crate) struct ModelChoices {
    /// model: its blocks, as a .dec or .block file [default: the one beside it with its name]
    #[arg(long, value_name = "FILE", conflicts_with = "dualize")]
    blocks: Option<PathBuf>,
    /// model: dualize the rows with such names, where * is any text and ? any character; the blocks are the
    /// connected rest. It can be repeated
    #[arg(long, value_name = "PATTERN")]
    pub(super) dualize: Vec<String>,
    /// model: what solves the blocks [default: auto]
    #[arg(long, value_name = "NAME")]
    solver: Option<Solver>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Solver {
    /// The embedded solver; in a build with the feature `highs`, HiGHS takes the blocks that it finds hard
    Auto,
    /// `checked` for easy blocks, and `feasible` for those that prove hard
    Embedded,
    /// Dynamic programming and branch-and-bound, whose bounds are checked in full
    Checked,
    /// The branch-and-cut of the crate `feasible`
    Feasible,
    /// HiGHS, in a build with the feature `highs`
    Highs,
}

impl ModelChoices {
    /// Each flag, and whether it is given.
    pub(crate) fn flags(&self) -> [(&'static str, bool); 3] {
        [
            ("blocks", self.blocks.is_some()),
            ("dualize", !self.dualize.is_empty()),
            ("solver", self.solver.is_some()),
        ]
    }

    /// The files to read for the model in `file`.
    pub(crate) fn files(&self, file: &Path) -> Result<Files, Error> {
        if file == Path::new("-") && self.blocks.as_deref() == Some(file) {
            return Err(Error::Input(
                "standard input cannot be both the model and --blocks".into(),
            ));
        }
        let files = Files::beside(file)?;
        let is_chosen = self.blocks.is_some() || !self.dualize.is_empty();
        Ok(if is_chosen { files.with_blocks(self.blocks.as_deref()) } else { files })
    }

    pub(super) fn with_solver<'a>(
        &self,
        decomposition: Decomposition<'a>,
    ) -> Result<Decomposition<'a>, Error> {
        match self.solver.unwrap_or(Solver::Auto) {
            #[cfg(feature = "highs")]
            Solver::Auto => {
                Ok(decomposition
                    .solver(Embedded::new().fallback(ottimo_decomposition::Highs::new())))
            }
            #[cfg(feature = "highs")]
            Solver::Highs => Ok(decomposition.solver(ottimo_decomposition::Highs::new())),
            #[cfg(not(feature = "highs"))]
            Solver::Highs => Err(Error::Input(
                "this build has no HiGHS: install it with `--features highs`".into(),
            )),
            Solver::Checked => Ok(decomposition.solver(Checked::new())),
            Solver::Feasible => Ok(decomposition.solver(Feasible::new())),
            _ => Ok(decomposition.solver(Embedded::new())),
        }
    }
}
