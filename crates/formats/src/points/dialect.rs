//! How a line of text divides into fields, and what a field holds.

/// What separates the fields of a file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Dialect {
    Delimited(char),
    Spaced,
}

impl Dialect {
    /// The dialect under which most digits of the `lines` are in numbers. Of equals the first wins.
    pub(super) fn detect(lines: &[(usize, &str)], decimal_comma: bool) -> Self {
        let any = |mark: char| lines.iter().any(|(_, line)| line.contains(mark));
        let usable = |mark: &char| any(*mark) && (*mark != ',' || !decimal_comma || any('"'));
        let candidates = [',', ';', '\t', '|'].into_iter().filter(usable).map(Self::Delimited);
        candidates
            .chain([Self::Spaced])
            .rev()
            .max_by_key(|dialect| dialect.score(lines))
            .unwrap_or(Self::Spaced)
    }

    fn score(self, lines: &[(usize, &str)]) -> usize {
        let (mut fields, mut score) = (Vec::new(), 0);
        let digits = |field: &str| field.bytes().filter(u8::is_ascii_digit).count();
        for (_, line) in lines {
            self.split(line, &mut fields);
            score += fields
                .iter()
                .filter(|field| number(field).is_some())
                .map(|field| digits(field))
                .sum::<usize>();
            if self != Self::Spaced && fields.len() > 1 {
                // Spaces would cut the label `cell 12` in two, and must get no credit for that.
                let labels = fields.iter().filter(|field| field.starts_with(char::is_alphabetic));
                score += labels
                    .flat_map(|label| label.split(' '))
                    .filter(|word| is_integer(word))
                    .map(digits)
                    .sum::<usize>();
            }
        }
        score
    }

    /// Writes the `fields` of a line: trimmed, unquoted, and without a comment or empty ones at the end.
    pub(super) fn split<'a>(self, line: &'a str, fields: &mut Vec<&'a str>) {
        // Tabs can pad as well as separate, so a run of them counts once.
        let merges = matches!(self, Self::Spaced | Self::Delimited('\t'));
        let separates = |byte: u8| match self {
            Self::Delimited(mark) => char::from(byte) == mark,
            Self::Spaced => byte.is_ascii_whitespace(),
        };
        fields.clear();
        let mut rest = line.trim_ascii();
        while !rest.is_empty() && (fields.is_empty() || !opens_comment(rest)) {
            let quoted = closing_quote(rest).filter(|&end| {
                rest.as_bytes().get(end + 1).is_none_or(|next| separates(*next) || *next == b' ')
            });
            let from = quoted.unwrap_or(0);
            let end =
                rest.bytes().skip(from).position(separates).map_or(rest.len(), |end| from + end);
            let field = rest[..end].trim_ascii();
            match quoted {
                Some(quote) if quote + 1 == field.len() => {
                    fields.push(field[1..quote].trim_ascii())
                }
                _ => match field
                    .find(' ')
                    .filter(|&space| opens_comment(field[space..].trim_ascii_start()))
                {
                    Some(space) if number(&field[..space]).is_some() => {
                        return fields.push(&field[..space]);
                    }
                    _ => fields.push(field),
                },
            }
            rest = rest.get(end + 1..).unwrap_or("");
            rest =
                if merges { rest.trim_ascii_start() } else { rest.trim_start_matches([' ', '\t']) };
        }
        while fields.last() == Some(&"") {
            fields.pop();
        }
    }
}

/// Whether a line is a comment, or a fence of Markdown.
pub(super) fn is_comment(line: &str) -> bool {
    let line = line.trim_ascii_start();
    let first = line.split([',', ';', '|', '\t', ' ']).next().unwrap_or(line);
    ["#", "%", "//", "```"].iter().any(|mark| line.starts_with(mark))
        && !is_spreadsheet_error(first)
}

/// Whether a field is `#N/A`, `#DIV/0!` or the like.
fn is_spreadsheet_error(field: &str) -> bool {
    let shouted =
        |name: &str| name.starts_with(char::is_uppercase) && !name.contains(char::is_lowercase);
    field == "#N/A"
        || field.strip_prefix('#').is_some_and(|name| shouted(name) && name.ends_with(['!', '?']))
}

/// Within a line the mark needs a space after it: `#N/A` and `#ff0000` are fields.
fn opens_comment(text: &str) -> bool {
    ["# ", "% ", "// "].iter().any(|mark| text.starts_with(mark))
}

/// The position of the quote that closes the one at the start. A doubled quote stands for itself.
fn closing_quote(text: &str) -> Option<usize> {
    let bytes = text.strip_prefix('"')?.as_bytes();
    let mut i = 0;
    loop {
        i += bytes[i..].iter().position(|byte| *byte == b'"')?;
        if bytes.get(i + 1) != Some(&b'"') {
            return Some(i + 1);
        }
        i += 2;
    }
}

/// The number that a field spells, with a decimal point or comma; NaN and infinity too.
pub(super) fn number(field: &str) -> Option<f64> {
    field.parse().ok().or_else(|| {
        // Fortran writes exponents with a D.
        let spelled_otherwise =
            field.contains([',', 'D', 'd']) && field.ends_with(|c: char| c.is_ascii_digit());
        spelled_otherwise.then(|| field.replace(',', ".").replace(['D', 'd'], "e").parse().ok())?
    })
}

pub(super) fn is_integer(field: &str) -> bool {
    let digits = field.strip_prefix(['+', '-']).unwrap_or(field);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether a field is a finite number that is not written as an integer.
pub(super) fn is_real(field: &str) -> bool {
    !is_integer(field) && number(field).is_some_and(f64::is_finite)
}

/// Whether a field is what programs write for a missing number.
pub(super) fn is_missing(field: &str) -> bool {
    let marks = ["", "-", "?", "na", "n/a", "null", "none"];
    marks.iter().any(|mark| field.eq_ignore_ascii_case(mark)) || is_spreadsheet_error(field)
}

/// Whether the comma of a number could group thousands.
pub(super) fn may_group_thousands(field: &str) -> bool {
    let (whole, fraction) =
        field.trim_start_matches(['+', '-']).split_once(',').unwrap_or_default();
    (1..=3).contains(&whole.len())
        && !whole.starts_with('0')
        && fraction.len() == 3
        && is_integer(fraction)
}
