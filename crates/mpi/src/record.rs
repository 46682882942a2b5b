//! Cuts on the wire, exactly as a term gave them.

use ottimo_oracle::{Answer, Component, Cut, Sparse};

use crate::wire::{Reader, Writer};

/// Writes the cuts of `component`, which is number `index` in the sum. Their primal solutions start
/// at `first_primal`, or are left out.
pub(crate) fn write_component(
    message: &mut Writer,
    index: usize,
    component: &Component,
    first_primal: Option<usize>,
) {
    write_cuts(message, index, component.error(), component.cuts(), first_primal);
}

/// As [`write_component`], for some of its cuts.
pub(crate) fn write_cuts(
    message: &mut Writer,
    index: usize,
    error: f64,
    cuts: &[Cut],
    first_primal: Option<usize>,
) {
    message.count(index);
    message.number(error);
    message.count(cuts.len());
    for cut in cuts {
        message.flag(cut.is_feasibility());
        message.number(cut.value());
        message.flag(cut.dense_slope().is_some());
        match cut.dense_slope() {
            Some(slope) => message.numbers(slope),
            None => message.entries(cut.sparse_slope().unwrap_or_default(), 0),
        }
        match first_primal {
            Some(first) => message.entries(cut.primal(), first),
            None => message.entries(Sparse::default(), 0),
        }
    }
}

/// Adds all the cuts left in `reader` to their components.
pub(crate) fn read_cuts(mut reader: Reader<'_>, answer: &mut Answer) {
    while !reader.is_empty() {
        let component = answer.component(reader.count());
        component.set_error(reader.number());
        for _ in 0..reader.count() {
            let cut = if reader.flag() { component.feasibility_cut() } else { component.cut() };
            cut.set_value(reader.number());
            if reader.flag() {
                let entries = cut.slope_mut().iter_mut().zip(reader.numbers());
                entries.for_each(|(entry, value)| *entry = value);
            } else {
                reader.entries().for_each(|(index, amount)| cut.add_slope(index, amount));
            }
            reader.entries().for_each(|(index, amount)| cut.add_primal(index, amount));
        }
    }
}
