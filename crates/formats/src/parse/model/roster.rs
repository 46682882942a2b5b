//! The blocks of a model while they are being read.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use ottimo_model::{Blocks, Model};

use crate::error::quote;
use crate::{Error, Source};

/// Which rows have been given to which block.
pub(crate) struct Roster<'m> {
    pub(crate) model: &'m Model,
    rows_by_name: HashMap<&'m str, usize>,
    /// For each row that has been listed: its block, or none for the master, and the line.
    places: Vec<Option<(Option<usize>, usize)>>,
    /// The rows of each block, by its number in the file.
    pub(crate) blocks: BTreeMap<usize, Vec<usize>>,
}

impl<'m> Roster<'m> {
    pub(crate) fn new(model: &'m Model) -> Self {
        let names = model.rows().iter().enumerate().map(|(index, row)| (row.name(), index));
        let places = vec![None; model.rows().len()];
        Self { model, rows_by_name: names.collect(), places, blocks: BTreeMap::new() }
    }

    pub(crate) fn row(&self, name: &str) -> Result<usize, String> {
        let index = self.rows_by_name.get(name).copied();
        index.ok_or_else(|| format!("the model has no row {}", quote(name)))
    }

    /// Whether `row` has been listed.
    pub(crate) fn has(&self, row: usize) -> bool {
        self.places[row].is_some()
    }

    /// Gives `row` to a `block`, or with none to the master.
    pub(crate) fn assign(
        &mut self,
        row: usize,
        block: Option<usize>,
        line: usize,
    ) -> Result<(), String> {
        let count = self.places.len();
        let place = self.places.get_mut(row).ok_or_else(|| {
            format!("there is no row {row}: the model has {count} rows, which count from 0")
        })?;
        if let Some((earlier, line)) = place.replace((block, line)) {
            let name = quote(self.model.rows()[row].name());
            let owner = earlier.map_or("the master".into(), |block| format!("block {block}"));
            return Err(format!("row {name} is already in {owner}, on line {line}"));
        }
        block.into_iter().for_each(|block| self.blocks.entry(block).or_default().push(row));
        Ok(())
    }

    /// The names of the rows that have not been listed.
    pub(crate) fn unlisted(&self) -> Vec<&'m str> {
        let rows = self.model.rows().iter().zip(&self.places);
        rows.filter(|(_, place)| place.is_none()).map(|(row, _)| row.name()).collect()
    }

    pub(crate) fn finish(self, source: &Source) -> Result<Blocks, Error> {
        let lists = self.blocks.into_values().filter(|rows| !rows.is_empty());
        Blocks::new(self.model, lists).map_err(|error| source.error(error))
    }
}
