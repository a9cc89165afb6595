//! The first lines of a document, and the separator that they show.

use crate::bytes::document::Document;
use crate::bytes::record::{Dialect, Record};
use crate::cell::Kind;
use crate::{Error, limits};

/// Enough lines of figures to tell what each column holds; fewer will do if they are long.
const ENOUGH_LINES: usize = 150;
const FEWEST_LINES: usize = 20;
const ENOUGH_BYTES: usize = 1 << 17;
/// How far titles and notes are followed in search of a table.
const MOST_LINES: usize = 5000;
const MOST_BYTES: usize = 1 << 22;

/// The first lines that are not empty.
pub(crate) struct FirstLines {
    pub dialect: Dialect,
    pub records: Vec<Record>,
}

impl FirstLines {
    pub fn read(document: &Document) -> Result<Self, Error> {
        let mut lines = document.lines()?;
        let mut texts = Vec::new();
        let mut figures = 0;
        let mut bytes = 0;
        let mut idle_bytes = 0;
        while let Some((line, text)) = lines.next()? {
            limits::IDLE_LINES.check(&document.name, line)?;
            if text.bytes().all(|byte| b" \t,;|\"".contains(&byte)) {
                idle_bytes += text.len();
                limits::IDLE_BYTES.check(&document.name, idle_bytes)?;
                continue;
            }
            figures += usize::from(has_figures(&text));
            bytes += text.len();
            texts.push((line, text.into_owned()));
            let enough = if bytes > ENOUGH_BYTES { FEWEST_LINES } else { ENOUGH_LINES };
            if figures >= enough || texts.len() >= MOST_LINES || bytes > MOST_BYTES {
                break;
            }
        }
        let dialect = if document.is_text() {
            detect_dialect(&texts)
        } else {
            Dialect { separator: b'\t', wrapped: false }
        };
        let mut records = Vec::new();
        for (line, text) in texts.iter().filter(|(_, text)| !is_directive(text)) {
            let mut record = Record::default();
            record.split(&document.name, *line, text, dialect)?;
            records.push(record);
        }
        Ok(Self { dialect, records })
    }
}

/// `sep=;` for a spreadsheet, or the fence of a Markdown block.
fn is_directive(text: &str) -> bool {
    text.trim_start_matches('"').starts_with("sep=") || text.starts_with("```")
}

fn has_figures(text: &str) -> bool {
    let count = |test: fn(&u8) -> bool| text.bytes().filter(test).count();
    2 * count(u8::is_ascii_digit) > count(u8::is_ascii_alphabetic)
}

/// How well one way of splitting suits some lines.
#[derive(Default)]
struct DialectScore {
    /// Lines of several fields, one of them a number or a date.
    lines: usize,
    /// The sum over those lines of the share of such fields.
    share: f64,
    has_dates: bool,
}

fn score_dialect(lines: &[&str], dialect: Dialect) -> DialectScore {
    let mut score = DialectScore::default();
    let mut record = Record::default();
    for line in lines.iter().filter(|line| line.contains(char::from(dialect.separator))) {
        if record.split("", 0, line, dialect).is_err() || record.len() < 2 {
            continue;
        }
        let fields = record.fields().filter(|field| !field.is_empty());
        let kinds: Vec<Kind> = fields.take(12).map(Kind::of).collect();
        if kinds.iter().any(|kind| matches!(kind, Kind::Number | Kind::Date)) {
            let clean = kinds.iter().filter(|&&kind| kind != Kind::Text).count();
            score.lines += 1;
            score.share += clean as f64 / kinds.len() as f64;
            score.has_dates |= kinds.contains(&Kind::Date);
        }
    }
    score
}

/// The first of tab, semicolon, bar and comma that splits over half as many lines into figures as
/// the best of them does. Commas and blanks also stand inside fields, so they come last.
fn detect_dialect(texts: &[(usize, String)]) -> Dialect {
    let mut lines: Vec<&str> = texts.iter().map(|(_, text)| text.as_str()).collect();
    if lines.iter().filter(|line| has_figures(line)).count() >= 3 {
        lines.retain(|line| has_figures(line));
    }
    // A sample of about 16 lines is enough.
    let spread = lines.iter().step_by(lines.len() / 16 + 1);
    let lines: Vec<&str> = spread.map(|line| &line[..line.floor_char_boundary(20_000)]).collect();
    let is_number = |line: &&str| Kind::of(line.trim_matches('"')) == Kind::Number;
    for wrapped in [false, true] {
        let dialects =
            [b'\t', b';', b'|', b',', b' '].map(|separator| Dialect { separator, wrapped });
        let scores = dialects.map(|dialect| score_dialect(&lines, dialect));
        let most = scores[..4].iter().map(|score| score.lines).max().unwrap_or(0);
        let [.., comma, blank] = &scores;
        let is_blank =
            !comma.has_dates && blank.share > comma.share && 2 * blank.lines >= lines.len();
        let chosen =
            (0..4).find(|&which| 2 * scores[which].lines > most).map(|which| dialects[which]);
        if is_blank && chosen.is_none_or(|dialect| dialect.separator == b',') {
            return Dialect { separator: b' ', wrapped };
        }
        if let Some(dialect) = chosen {
            return dialect;
        }
        if lines.iter().any(is_number) {
            // One column of numbers, which needs no separator.
            break;
        }
    }
    Dialect { separator: b',', wrapped: false }
}

/// Visits the records from the line `start` on, until `visit` returns false or another table
/// begins.
pub(super) fn look_ahead(
    document: &Document,
    dialect: Dialect,
    start: usize,
    mut visit: impl FnMut(&Record) -> bool,
) -> Result<(), Error> {
    let mut lines = document.lines()?;
    let mut record = Record::default();
    let mut last_used = start;
    let mut idle_bytes = 0;
    while let Some((line, text)) = lines.next()? {
        if line < start {
            continue;
        }
        idle_bytes =
            if text.contains(|c: char| c.is_ascii_digit()) { 0 } else { idle_bytes + text.len() };
        limits::IDLE_BYTES.check(&document.name, idle_bytes)?;
        record.split(&document.name, line, &text, dialect)?;
        limits::IDLE_LINES.check(&document.name, line - last_used)?;
        if record.filled() == 0 {
            continue;
        }
        let is_word = |field: &str| {
            field.is_empty() || field.starts_with(|c: char| c.is_alphabetic() || c == '<')
        };
        let is_header = record.filled() > 1
            && record.fields().all(is_word)
            && record.fields().all(|field| matches!(Kind::of(field), Kind::Text | Kind::Empty));
        if (is_header && line > last_used + 1) || !visit(&record) {
            break;
        }
        last_used = line;
    }
    Ok(())
}
