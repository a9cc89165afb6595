//! From text to expressions.
//!
//! Tickers and labels hold hyphens, colons, blanks and even `=`, and should need no quotes. So a
//! sign separates terms here only where it cannot be part of a name. Where it can, as in `A-B`, the
//! text is kept whole, and the names in the data decide.

use super::expression::{Expression, Subject, Term};
use super::fault::Fault;
use super::quantity::Quantity;

/// Far longer than a sum over thousands of assets.
const LONGEST_TEXT: usize = 200_000;
/// No number is longer, so no more text than this is searched for the `*` that ends one.
const LONGEST_NUMBER: usize = 400;

/// A part of a text, and where in it that part begins.
#[derive(Debug, Clone, Copy)]
pub(super) struct Piece<'a> {
    pub text: &'a str,
    pub at: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Comparison {
    AtMost,
    AtLeast,
    Equal,
}

/// The longer spellings come first. A weight cannot be kept strictly below a bound, so `<` is `<=`.
const COMPARISONS: [(&str, Comparison); 10] = [
    ("<=", Comparison::AtMost),
    ("=<", Comparison::AtMost),
    (">=", Comparison::AtLeast),
    ("=>", Comparison::AtLeast),
    ("==", Comparison::Equal),
    ("<", Comparison::AtMost),
    ("≤", Comparison::AtMost),
    (">", Comparison::AtLeast),
    ("≥", Comparison::AtLeast),
    ("=", Comparison::Equal),
];

/// Word processors curl quotes and lengthen minus signs.
const QUOTES: [char; 3] = ['"', '“', '”'];
const SIGNS: [char; 4] = ['+', '-', '−', '–'];

impl<'a> Piece<'a> {
    /// The part from `start` to `end`, in bytes of this piece, without blanks around it.
    pub fn part(self, start: usize, end: usize) -> Self {
        let text = &self.text[start..end];
        Self { text: text.trim(), at: self.at + end - text.trim_start().len() }
    }

    pub fn after(self, start: usize) -> Self {
        self.part(start, self.text.len())
    }

    /// What follows `keyword`, if the piece begins with it and goes on.
    pub fn after_keyword(self, keyword: &str) -> Option<Self> {
        let (word, _) = self.text.split_once(char::is_whitespace)?;
        word.eq_ignore_ascii_case(keyword).then(|| self.after(word.len()))
    }

    /// The characters that stand outside quotes, with their places in this piece.
    fn unquoted(self) -> Result<Vec<(usize, char)>, Fault> {
        let mut found = Vec::new();
        let mut opened = None;
        for (at, letter) in self.text.char_indices() {
            if QUOTES.contains(&letter) {
                opened = if opened.is_some() { None } else { Some(at) };
            } else if opened.is_none() {
                found.push((at, letter));
            }
        }
        match opened {
            Some(at) => Err(Fault::new(self.at + at, "this quote is never closed")),
            None => Ok(found),
        }
    }
}

/// A statement, cut at its comparisons. There is one side more than there are comparisons.
pub(super) struct Statement<'a> {
    pub sides: Vec<Piece<'a>>,
    /// Each with its place.
    pub comparisons: Vec<(Comparison, usize)>,
}

pub(super) fn statement(text: &str) -> Result<Statement<'_>, Fault> {
    if text.len() > LONGEST_TEXT {
        return Err(Fault::new(None, "it is too long; put its coefficients in a column"));
    }
    let whole = Piece { text, at: 0 };
    let mut statement = Statement { sides: Vec::new(), comparisons: Vec::new() };
    let mut start = 0;
    for (at, _) in whole.unquoted()? {
        let found = COMPARISONS.iter().find(|(symbol, _)| text[at..].starts_with(symbol));
        let Some(&(symbol, comparison)) = found.filter(|_| at >= start) else { continue };
        let end = at + symbol.len();
        if text[..at].ends_with('!') || text[at..].starts_with("<>") {
            return Err(Fault::new(at, "there is no 'not equal'; write <=, >= or ="));
        }
        // Yahoo's EURUSD=X and CL=F.
        let is_in_name = symbol == "="
            && text[..at].ends_with(char::is_alphanumeric)
            && text[end..].starts_with(char::is_alphabetic);
        if !is_in_name {
            statement.sides.push(whole.part(start, at));
            statement.comparisons.push((comparison, at));
            start = end;
        }
    }
    statement.sides.push(whole.after(start));
    Ok(statement)
}

pub(super) fn expression(piece: Piece<'_>) -> Result<Expression, Fault> {
    let mut terms = Vec::new();
    let mut start = 0;
    let mut sign = 1.0;
    for (at, letter) in piece.unquoted()? {
        if !SIGNS.contains(&letter) {
            continue;
        }
        let end = at + letter.len_utf8();
        let before = piece.part(start, at);
        if !before.text.is_empty() {
            if !separates_terms(&piece.text[start..at], &piece.text[end..]) {
                continue;
            }
            terms.push(term(before, sign)?);
            sign = 1.0;
        }
        if letter != '+' {
            sign = -sign;
        }
        start = end;
    }
    terms.push(term(piece.after(start), sign)?);
    Ok(Expression { terms })
}

/// Whether a sign between these two texts can only be a plus or a minus.
fn separates_terms(before: &str, after: &str) -> bool {
    if before.ends_with(char::is_whitespace) || before.ends_with(QUOTES) {
        return true;
    }
    let is_exponent = before.len() < LONGEST_NUMBER
        && before.ends_with(['e', 'E'])
        && Quantity::parse(&format!("{before}0")).is_some();
    let next = after.trim_start();
    // The ratings A+ and BBB- end in a sign.
    if is_exponent || next.is_empty() || next.starts_with(SIGNS) {
        return false;
    }
    next.len() < after.len() || next.starts_with(QUOTES) || coefficient(next).is_some()
}

/// The number of a text that begins `NUMBER *`, and the length of that beginning.
fn coefficient(text: &str) -> Option<(f64, usize)> {
    let star = text.bytes().take(LONGEST_NUMBER).position(|byte| byte == b'*')?;
    let quantity = Quantity::parse(&text[..star]).filter(|quantity| !quantity.is_yearly)?;
    Some((quantity.value, star + 1))
}

fn term(piece: Piece<'_>, sign: f64) -> Result<Term, Fault> {
    let (size, length) = coefficient(piece.text).unwrap_or((1.0, 0));
    let name = piece.after(length);
    if let Some((star, _)) = name.unquoted()?.into_iter().find(|&(_, letter)| letter == '*') {
        let reason = "only a number may stand before *, as in 2 * A; put a name with * in quotes";
        return Err(Fault::new(name.at + star, reason));
    }
    Ok(Term { coefficient: sign * size, subject: subject(name)?, at: Some(name.at) })
}

fn subject(piece: Piece<'_>) -> Result<Subject, Fault> {
    if piece.text.is_empty() {
        let reason = "a name is missing: an asset, a column, or a label as in sector:Energy";
        return Err(Fault::new(piece.at, reason));
    }
    if !piece.text.contains(QUOTES) {
        return Ok(Subject::Bare(piece.text.into()));
    }
    match piece.unquoted()?.into_iter().find(|&(_, letter)| letter == ':') {
        Some((colon, _)) => {
            let column = name(piece.part(0, colon))?;
            Ok(Subject::Label { column, label: name(piece.after(colon + 1))? })
        }
        None => Ok(Subject::Quoted(name(piece)?)),
    }
}

/// One name, in quotes or not. Within quotes, `""` is a quote.
pub(super) fn name(piece: Piece<'_>) -> Result<String, Fault> {
    let inner = piece.text.strip_prefix(QUOTES).and_then(|rest| rest.strip_suffix(QUOTES));
    let has_stray_quote = match inner {
        Some(inner) => inner.replace("\"\"", "").contains(QUOTES),
        None => piece.text.contains(QUOTES),
    };
    if has_stray_quote {
        let reason = "quotes go around a whole name, and + or - between two names";
        return Err(Fault::new(piece.at, reason));
    }
    let name = inner.unwrap_or(piece.text).replace("\"\"", "\"");
    if name.trim().is_empty() {
        return Err(Fault::new(piece.at, "a name is missing"));
    }
    Ok(name)
}
