//! How a number is spelled: with a decimal point or comma, and perhaps in groups of thousands.

use crate::error::quote;
use crate::source::Mark;
use crate::{Error, Source};

/// Reads the numbers of one file. Only a field such as `1,234` or `1.234` has two readings. It is taken as a
/// fraction, and [`Self::check`] then asks whether the other numbers bear that out.
pub(crate) struct Spelling {
    declared: Option<Mark>,
    /// For each mark: whether some number must have it as its decimal mark, and the first that may.
    is_shown: [bool; 2],
    doubts: [Option<(usize, String)>; 2],
}

impl Spelling {
    pub(crate) fn new(source: &Source) -> Self {
        Self { declared: source.mark(), is_shown: [false; 2], doubts: [None, None] }
    }

    /// The number in a `field` on this `line`, if it is finite.
    pub(crate) fn read(&mut self, line: usize, field: &str) -> Option<f64> {
        if let Ok(whole) = field.parse::<i32>() {
            return Some(whole.into());
        }
        let (value, shown) = match field.parse::<f64>() {
            Ok(value) => (value, field.as_bytes().contains(&b'.').then_some(Mark::Point)),
            Err(_) => respelled(field)?,
        };
        match shown {
            Some(mark) if !may_group(field) => self.is_shown[mark as usize] = true,
            Some(mark) if self.declared.is_none() => {
                self.doubts[mark as usize].get_or_insert_with(|| (line, quote(field)));
            }
            Some(_) if self.declared != shown => return field.replace(['.', ','], "").parse().ok(),
            _ => {}
        }
        value.is_finite().then_some(value)
    }

    /// Refuses a doubt that the file leaves open. Semicolons between fields speak for decimal commas.
    pub(crate) fn check(self, source: &Source, has_semicolons: bool) -> Result<(), Error> {
        let ([points, commas], [point, comma]) = (self.is_shown, self.doubts);
        let point = point.filter(|_| commas || comma.is_some() || (has_semicolons && !points));
        let comma = comma.filter(|_| points || !(commas || has_semicolons));
        let Some((line, field)) = point.or(comma) else { return Ok(()) };
        Err(source.error_at(line, format!(
            "{field} may be a fraction or a number of thousands: pass --decimal-comma or --decimal-point to name the decimal mark"
        )))
    }
}

/// The number that a field spells, with either mark; NaN and infinity too.
pub(crate) fn number(field: &str) -> Option<f64> {
    field.parse().ok().or_else(|| Some(respelled(field)?.0))
}

/// Whether a field is a finite number that is not written as an integer.
pub(crate) fn is_real(field: &str) -> bool {
    !is_digits(field.trim_start_matches(['+', '-'])) && number(field).is_some_and(f64::is_finite)
}

/// Whether a field is what programs write for a missing number, such as `NA` or `#DIV/0!`.
pub(crate) fn is_missing(field: &str) -> bool {
    let marks = ["-", "?", "na", "n/a", "#n/a", "null", "none"];
    let is_shouted = || !field.contains(|c: char| c.is_lowercase() || c == ' ');
    marks.iter().any(|mark| field.eq_ignore_ascii_case(mark))
        || (field.starts_with('#') && field.ends_with(['!', '?']) && is_shouted())
}

/// A number that Rust does not parse, and the decimal mark that it shows.
fn respelled(field: &str) -> Option<(f64, Option<Mark>)> {
    let unsigned = field.strip_prefix(['+', '-']).unwrap_or(field);
    let is_digit = |c: char| c.is_ascii_digit();
    if !unsigned.starts_with(|c| is_digit(c) || c == '.') || !unsigned.ends_with(is_digit) {
        return None;
    }
    let last = unsigned.rfind(['.', ',']).map(|at| (at, char::from(unsigned.as_bytes()[at])));
    // A mark that occurs twice groups thousands.
    let decimal = last.filter(|&(at, mark)| !unsigned[..at].contains(mark));
    let (whole, fraction) = unsigned.split_at(decimal.map_or(unsigned.len(), |(at, _)| at));
    let mut groups = whole.split(['.', ',', ' ', '\'']);
    let first = groups.next()?;
    if first != whole
        && !(is_lead(first) && groups.all(|group| group.len() == 3 && is_digits(group)))
    {
        return None;
    }
    let mut plain = String::with_capacity(field.len());
    plain.extend(whole.chars().filter(|c| !".,' ".contains(*c)));
    // Fortran writes exponents with a D.
    plain.extend(fraction.chars().map(|c| match c {
        ',' => '.',
        'D' | 'd' => 'e',
        _ => c,
    }));
    let value: f64 = plain.parse().ok()?;
    let is_comma = |(_, mark)| (mark == ',') == decimal.is_some();
    let mark = last.map(|last| if is_comma(last) { Mark::Comma } else { Mark::Point });
    Some((if field.starts_with('-') { -value } else { value }, mark))
}

/// Whether the only mark of a number could group thousands.
fn may_group(field: &str) -> bool {
    let [.., b'.' | b',', _, _, _] = field.as_bytes() else { return false };
    let (lead, group) = field.split_at(field.len() - 4);
    is_lead(lead.trim_start_matches(['+', '-'])) && is_digits(&group[1..])
}

fn is_lead(group: &str) -> bool {
    group.len() <= 3 && is_digits(group) && !group.starts_with('0')
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}
