//! Finds rows and columns by name, without a second copy of the names.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

/// The indices of names that are stored elsewhere. An input has too few bytes for 2^32 names.
#[derive(Default)]
pub(super) struct Names {
    /// Each index with its name's hash, so that the table grows without reading the names.
    table: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
}

impl Names {
    /// The index of `name`, given the name `at` each index.
    pub(super) fn find<'n>(&self, name: &str, at: impl Fn(usize) -> &'n str) -> Option<usize> {
        let hash = self.hash(name);
        let is_same = |entry: &(u32, u32)| entry.1 == hash && at(entry.0 as usize) == name;
        self.table.find(widen(hash), is_same).map(|entry| entry.0 as usize)
    }

    /// Adds a `name` that is new.
    pub(super) fn insert(&mut self, name: &str, index: usize) {
        let hash = self.hash(name);
        self.table.insert_unique(widen(hash), (index as u32, hash), |entry| widen(entry.1));
    }

    fn hash(&self, name: &str) -> u32 {
        self.hasher.hash_one(name) as u32
    }
}

/// The table reads both ends of a hash.
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
