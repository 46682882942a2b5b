//! A user's model, and the errors that point into its files.

use std::path::Path;

use ottimo_core::Failure;
use ottimo_decomposition::{Blocks, Model, Unsolvable};
use ottimo_formats::model::Instance;

use super::choices::ModelChoices;
use crate::error::Error;
use crate::watch::Watch;

/// A bound shows infeasibility once it passes the objective's worst value by this share of its terms.
const HOPELESS_MARGIN: f64 = 1e-3;

pub(crate) struct UserModel {
    instance: Instance,
    pub(super) blocks: Blocks,
}

impl UserModel {
    pub(crate) fn read(
        file: &Path,
        choices: &ModelChoices,
        watch: &mut Watch,
    ) -> Result<Self, Error> {
        let mut instance = choices.files(file)?.read()?;
        if !choices.dualize.is_empty() {
            instance.dualize(&choices.dualize)?;
        }
        let blocks = instance.blocks().cloned().ok_or_else(|| {
            Error::Input(format!(
                "{} has no .dec or .block file beside it: give one with --blocks FILE, or name the linking rows with --dualize PATTERN",
                file.display()
            ))
        })?;
        instance.notes().iter().for_each(|note| watch.remark(note.clone()));
        Ok(Self { instance, blocks })
    }

    pub(crate) fn model(&self) -> &Model {
        self.instance.model()
    }

    /// A little beyond the worst value that the objective has within the bounds of the columns.
    pub(crate) fn hopeless_bound(&self) -> Option<f64> {
        let (model, sign) = (self.model(), -self.model().sense().bound(1.0));
        let costly = model.columns().iter().filter(|column| column.cost() != 0.0);
        let worst = costly.map(|column| {
            (sign * column.cost() * column.lower()).max(sign * column.cost() * column.upper())
        });
        let (sum, size) =
            worst.fold((0.0, 1.0), |(sum, size), term| (sum + term, size + term.abs()));
        let margin = HOPELESS_MARGIN * (size + model.constant().abs());
        Some(model.constant() + sign * (sum + margin)).filter(|bound| bound.is_finite())
    }

    /// The input error, with its line, if the `failure` is that the model has no bound.
    pub(super) fn unsolvable(&self, failure: &Failure) -> Option<Error> {
        let cause: &Unsolvable = failure.downcast_ref()?;
        Some(match cause.row() {
            Some(row) => self.instance.error_at_row(row, cause).into(),
            None => self.instance.error_at_column(cause.column().unwrap_or(0), cause).into(),
        })
    }
}
