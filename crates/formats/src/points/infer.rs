//! Which columns of a table are coordinates, if the user does not say.

use crate::Error;
use crate::spelling::is_real;
use crate::table::{Table, words};

const AXES: &[&str] = &["x", "y", "z"];
const TIME: &[&str] = &["t", "time"];
const WEIGHT: &[&str] = &["weight", "weights"];
/// What is often saved beside coordinates.
const OTHERS: &[&str] = &["norm", "radius", "distance", "dist", "score", "loss", "size", "count"];
pub(super) const KNOWN: &[&[&str]] = &[AXES, TIME, WEIGHT];
/// Fewer rows than this cannot show that a column counts.
const ROWS_TO_TELL: usize = 3;

/// The columns of numbers, less any index, in the order of their names. It refuses a table that leaves a doubt.
pub(super) fn infer(table: &Table<'_>, weight: Option<usize>) -> Result<Vec<usize>, Error> {
    let columns = (usize::from(table.has_words)..table.width()).filter(|at| Some(*at) != weight);
    if table.has_words {
        return Ok(columns.collect());
    }
    let has_reals = |column: usize| table.column(column).any(is_real);
    let beside_reals = columns.clone().any(has_reals) && table.sample.len() >= ROWS_TO_TELL;
    let name = |column: usize| table.names.get(column).map_or("", String::as_str);
    let mut series: Vec<_> = columns.clone().filter(|&at| place(name(at)).is_some()).collect();
    series.retain(|&column| table.numeric[column]);
    let (mut kept, mut doubt) = (Vec::new(), None);
    for column in columns {
        let is_named =
            series.len() > 1 && (place(name(column)).is_some() || table.is_called(column, TIME));
        let is_axis = AXES.contains(&name(column)) && !table.column(column).all(str::is_empty);
        let reason = if !table.numeric[column] && !is_axis {
            table.refuse_hidden_numbers(column)?;
            if name(column).is_empty() || !table.column(column).all(str::is_empty) {
                continue;
            }
            "has no values".to_owned()
        } else if is_named || !table.numeric[column] {
            kept.push(column);
            continue;
        } else if table.is_named_index(column)
            || (beside_reals && kept.is_empty() && table.counts(column))
        {
            continue;
        } else if table.width() > 1 && table.is_called(column, WEIGHT) {
            format!("seems to hold weights, which --weight-column {} would use", column + 1)
        } else if (series.len() > 1 && !name(column).is_empty())
            || (kept.len() > 1 && table.is_called(column, OTHERS))
        {
            "is not named like a coordinate".to_owned()
        } else if beside_reals
            && !has_reals(column)
            && table.column(column).filter(|cell| *cell != "0").count() > 1
        {
            "holds only whole numbers, so it may be an index or a label".to_owned()
        } else {
            kept.push(column);
            continue;
        };
        doubt = Some(format!("{} {reason}", table.title(column)));
    }
    if let Some(doubt) = doubt {
        let error = table.doubt(doubt);
        return Err(Error { message: error.message + &example(&kept), ..error });
    }
    // The named coordinates trade places. A time keeps its own, which the caller knows.
    let stem = |column: usize| place(name(column)).map(|place| place.0);
    if series.len() > 1 && series.iter().all(|&column| stem(column) == stem(series[0])) {
        series.sort_by_key(|&column| place(name(column)));
        let places = kept.iter_mut().filter(|column| place(name(**column)).is_some());
        places.zip(series).for_each(|(place, column)| *place = column);
    }
    Ok(kept)
}

/// The series that a name belongs to, and its place there: `y` is the second axis, and `v7` the seventh `v`.
fn place(name: &str) -> Option<(&str, usize)> {
    let name = words(name).next().filter(|word| AXES.contains(word)).unwrap_or(name);
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let axis = AXES.iter().position(|axis| *axis == name).map(|at| ("axis", at));
    axis.or_else(|| Some((stem, name[stem.len()..].parse().ok()?)))
        .filter(|_| !name.starts_with("unnamed"))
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
