//! Which columns are coordinates.

use std::ops::Range;

use super::Layout;
use super::dialect::{is_integer, is_real};
use super::table::Table;
use crate::error::quote;
use crate::{Error, Source};

/// Names that mark a column of whole numbers as no coordinate.
const LABEL_NAMES: [&str; 12] = [
    "",
    "#",
    "unnamed: 0",
    "index",
    "idx",
    "id",
    "row",
    "node",
    "name",
    "label",
    "class",
    "cluster",
];

/// Fewer rows than this cannot show that a column counts.
const ROWS_TO_TELL: usize = 3;

pub(super) struct Selection {
    pub(super) coordinates: Vec<usize>,
    pub(super) weight: Option<usize>,
    pub(super) remarks: Vec<String>,
}

impl Selection {
    /// For a binary file, whose numbers are in these `columns`.
    pub(super) fn of_array(
        source: &Source,
        layout: &Layout,
        columns: Range<usize>,
    ) -> Result<Self, Error> {
        let selection = Self::named(source, layout, &[], columns.end, |weight, _| {
            Ok(columns.clone().filter(|column| Some(*column) != weight).collect())
        })?;
        if selection
            .coordinates
            .iter()
            .chain(&selection.weight)
            .all(|column| columns.contains(column))
        {
            Ok(selection)
        } else {
            Err(source.error("expected numbers in column 1, but it holds the words"))
        }
    }

    pub(super) fn of_table(
        source: &Source,
        layout: &Layout,
        table: &Table<'_>,
    ) -> Result<Self, Error> {
        Self::named(source, layout, &table.names, table.width(), |weight, remarks| {
            infer(table, weight, remarks).map_err(|message| source.error(message))
        })
    }

    /// The columns that the `layout` names, or else the `default` ones.
    fn named(
        source: &Source,
        layout: &Layout,
        names: &[&str],
        width: usize,
        default: impl FnOnce(Option<usize>, &mut Vec<String>) -> Result<Vec<usize>, Error>,
    ) -> Result<Self, Error> {
        let resolve =
            |list: &str| resolve(list, names, width).map_err(|message| source.error(message));
        let weight = match layout.weight_column.as_deref().map(resolve).transpose()?.as_deref() {
            None => None,
            Some(&[column]) => Some(column),
            Some(_) => {
                return Err(source.error("expected one column of weights, but several are named"));
            }
        };
        let mut remarks = Vec::new();
        let coordinates = match &layout.columns {
            Some(list) => resolve(list)?,
            None => default(weight, &mut remarks)?,
        };
        if coordinates.is_empty() {
            return Err(source
                .error("expected columns of coordinates, found none: name them with --columns"));
        } else if weight.is_some_and(|weight| coordinates.contains(&weight)) {
            return Err(source.error("the column of the weights is among those of the coordinates"));
        }
        Ok(Self { coordinates, weight, remarks })
    }
}

/// The positions, from 0, of the columns in a `list`.
fn resolve(list: &str, names: &[&str], width: usize) -> Result<Vec<usize>, String> {
    let one = |item: &str| {
        let item = item.trim();
        if let Ok(position) = item.parse::<usize>() {
            return (1..=width).contains(&position).then(|| position - 1);
        }
        let mut matching =
            (0..names.len()).filter(|&i| names[i].to_lowercase() == item.to_lowercase());
        matching.next().filter(|_| matching.next().is_none() && !item.is_empty())
    };
    let (mut columns, mut taken) = (Vec::new(), vec![false; width]);
    for item in list.split(',') {
        let range = one(item).map(|column| column..=column).or_else(|| {
            let (first, last) = item.split_once('-')?;
            Some(one(first)?..=one(last)?).filter(|range| !range.is_empty())
        });
        let or_name = if names.is_empty() { "" } else { ", or a name that the header has once" };
        for column in range.ok_or_else(|| {
            format!(
                "expected a column or a range from 1 to {width}{or_name}, found {}",
                quote(item)
            )
        })? {
            if std::mem::replace(&mut taken[column], true) {
                return Err(format!("column {} is named twice", column + 1));
            }
            columns.push(column);
        }
    }
    Ok(columns)
}

/// The columns of numbers, less any index. It refuses a table that leaves a doubt.
fn infer(
    table: &Table<'_>,
    weight: Option<usize>,
    remarks: &mut Vec<String>,
) -> Result<Vec<usize>, String> {
    let columns = (0..table.width()).filter(|column| Some(*column) != weight);
    if table.announced.is_some() {
        return Ok(columns.filter(|column| *column > 0).collect());
    }
    let name = |column: usize| table.names.get(column).map(|name| name.to_lowercase());
    let title = |column: usize| match table.names.get(column) {
        Some(name) if !name.is_empty() => format!("column {} ({})", column + 1, quote(name)),
        _ => format!("column {}", column + 1),
    };
    let reals: Vec<_> =
        (0..table.width()).map(|column| table.column(column).any(is_real)).collect();
    let beside_reals =
        columns.clone().any(|column| reals[column]) && table.sample.len() >= ROWS_TO_TELL;
    let (mut kept, mut doubt) = (Vec::new(), None);
    for column in columns {
        let fields = table.column(column);
        let whole = fields.clone().all(is_integer);
        // A header that is one name short may be a title, so there the numbers must count too.
        let named_label = name(column).is_some_and(|name| {
            LABEL_NAMES.contains(&&*name) && (!name.is_empty() || counts(fields.clone()))
        });
        if fields.clone().all(str::is_empty) && !table.numeric[column] {
            if name(column).is_some_and(|name| !name.is_empty()) {
                doubt = Some((column, "has no values".to_owned()));
            }
        } else if !table.numeric[column] && fields.clone().all(is_decorated_number) {
            let example = quote(fields.clone().next().unwrap_or(""));
            doubt = Some((
                column,
                format!("holds numbers with something around them, such as {example}"),
            ));
        } else if !table.numeric[column] {
            remarks.push(format!("{} holds labels, and is left out", title(column)));
        } else if (whole && named_label)
            || (beside_reals && kept.is_empty() && counts(fields.clone()))
        {
            remarks.push(format!("{} is an index or a label, and is left out", title(column)));
        } else if table.width() > 1 && matches!(name(column).as_deref(), Some("weight" | "weights"))
        {
            doubt = Some((
                column,
                format!("seems to hold weights, which --weight-column {} would use", column + 1),
            ));
        } else if whole && beside_reals && fields.filter(|field| *field != "0").count() > 1 {
            doubt = Some((
                column,
                "holds only whole numbers, so it may be an index or a label".to_owned(),
            ));
        } else {
            kept.push(column);
        }
    }
    // Beside the columns `x1`, `x2` and so on, one of another name is probably something else.
    let is_serial = |column: &usize| {
        name(*column).is_some_and(|name| name.ends_with(|c: char| c.is_ascii_digit()))
    };
    let fits = |column: &usize| {
        is_serial(column) || matches!(name(*column).as_deref(), Some("t" | "time"))
    };
    if kept.iter().filter(|column| is_serial(column)).count() > 1
        && let Some(&odd) = kept.iter().find(|column| !fits(column))
    {
        doubt =
            Some((odd, "is not numbered like the others, so it may be no coordinate".to_owned()));
        kept.retain(fits);
    }
    match doubt {
        None => Ok(kept),
        Some((column, reason)) => Err(format!(
            "{} {reason}: name the coordinates with --columns{}",
            title(column),
            example(&kept)
        )),
    }
}

/// Whether the `fields` are 0, 1, 2 and so on, or the same from 1.
fn counts<'a>(fields: impl Iterator<Item = &'a str> + Clone) -> bool {
    let from =
        |start: usize| fields.clone().zip(start..).all(|(field, i)| field.parse() == Ok(i as f64));
    from(0) || from(1)
}

/// Whether a field is a number inside brackets, or with a unit.
fn is_decorated_number(field: &str) -> bool {
    let inner = field.trim_matches(|c: char| !c.is_ascii_digit());
    !field.starts_with(char::is_alphabetic)
        && (is_real(inner) || (is_integer(inner) && field.contains(['[', ']', '(', ')'])))
}

/// The words that suggest these `columns`.
fn example(columns: &[usize]) -> String {
    let runs = columns.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{}-{}", first + 1, last + 1),
        _ => (run[0] + 1).to_string(),
    });
    let list = runs.collect::<Vec<_>>().join(",");
    if list.is_empty() { list } else { format!(", such as --columns {list}") }
}
