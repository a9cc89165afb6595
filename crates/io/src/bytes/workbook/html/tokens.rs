//! HTML as tags and text. It forgives what browsers forgive: attributes without quotes, a bare `<`
//! or `&`, and any case.

use encoding_rs::WINDOWS_1252;

/// The names of the characters from U+00A0 to U+00FF, in order.
const LATIN_1: &str = "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg \
    macr deg plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 \
    iquest Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute \
    Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml \
    Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ecirc euml \
    igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave uacute \
    ucirc uuml yacute thorn yuml";
const OTHER_ENTITIES: [(&str, char); 22] = [
    ("amp", '&'),
    ("lt", '<'),
    ("gt", '>'),
    ("quot", '"'),
    ("apos", '\''),
    ("euro", '€'),
    ("minus", '−'),
    ("ndash", '–'),
    ("mdash", '—'),
    ("lsquo", '‘'),
    ("rsquo", '’'),
    ("ldquo", '“'),
    ("rdquo", '”'),
    ("hellip", '…'),
    ("trade", '™'),
    ("ensp", ' '),
    ("emsp", ' '),
    ("thinsp", ' '),
    ("Scaron", 'Š'),
    ("scaron", 'š'),
    ("OElig", 'Œ'),
    ("oelig", 'œ'),
];
/// No entity that is known here is longer.
const ENTITY_BYTES: usize = 10;

pub(super) enum Token<'a> {
    Open(Tag<'a>),
    /// The name, in lower case.
    Close(String),
    /// With its entities unresolved.
    Text(&'a str),
}

pub(super) struct Tag<'a> {
    /// In lower case.
    pub name: String,
    attributes: &'a str,
}

impl<'a> Tag<'a> {
    pub fn get(&self, wanted: &str) -> Option<&'a str> {
        let mut rest = self.attributes;
        std::iter::from_fn(|| attribute(&mut rest))
            .find_map(|(name, value)| name.eq_ignore_ascii_case(wanted).then_some(value))
    }
}

/// What is left of a page.
pub(super) struct Tokens<'a>(pub &'a str);

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        loop {
            match self.0.as_bytes() {
                [] => return None,
                [b'<', b'!', b'-', b'-', ..] => self.skip_past("-->"),
                [b'<', b'!' | b'?', ..] => self.skip_past(">"),
                [b'<', b'/', ..] => return Some(Token::Close(self.tag(2).name)),
                [b'<', first, ..] if first.is_ascii_alphabetic() => {
                    let tag = self.tag(1);
                    if !matches!(tag.name.as_str(), "script" | "style") {
                        return Some(Token::Open(tag));
                    }
                    self.skip_to_end_of(&tag.name);
                }
                [_, after @ ..] => {
                    let length = memchr::memchr(b'<', after).map_or(self.0.len(), |at| at + 1);
                    let text;
                    (text, self.0) = self.0.split_at(length);
                    return Some(Token::Text(text));
                }
            }
        }
    }
}

impl<'a> Tokens<'a> {
    fn skip_past(&mut self, end: &str) {
        self.0 = self.0.split_once(end).map_or("", |(_, after)| after);
    }

    /// Passes over code, in which nothing is a tag but its own end.
    fn skip_to_end_of(&mut self, name: &str) {
        let is_end =
            |rest: &str| rest.get(..name.len()).is_some_and(|own| own.eq_ignore_ascii_case(name));
        self.skip_past("</");
        while !self.0.is_empty() && !is_end(self.0) {
            self.skip_past("</");
        }
        self.skip_past(">");
    }

    /// Takes the tag whose name begins at `start`.
    fn tag(&mut self, start: usize) -> Tag<'a> {
        let (name, attributes) = split_before(&self.0[start..], |c| c == '>' || c == '/');
        self.0 = attributes;
        while attribute(&mut self.0).is_some() {}
        let attributes = &attributes[..attributes.len() - self.0.len()];
        self.skip_past(">");
        Tag { name: name.to_ascii_lowercase(), attributes }
    }
}

/// Splits before the first blank, or the first character that `is_end`.
fn split_before(text: &str, is_end: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|c: char| c.is_ascii_whitespace() || is_end(c)).unwrap_or(text.len()))
}

/// Takes a name and its value from the start of `rest`. `None` at the end of the tag.
fn attribute<'a>(rest: &mut &'a str) -> Option<(&'a str, &'a str)> {
    *rest = rest.trim_start_matches(|c: char| c.is_ascii_whitespace() || c == '/');
    if rest.is_empty() || rest.starts_with('>') {
        return None;
    }
    let (name, after) = split_before(rest, |c| matches!(c, '=' | '>' | '/'));
    let Some(assigned) = after.trim_ascii_start().strip_prefix('=') else {
        *rest = after;
        return Some((name, ""));
    };
    let assigned = assigned.trim_ascii_start();
    let value;
    (value, *rest) = match assigned.chars().next() {
        Some(quote @ ('"' | '\'')) => assigned[1..].split_once(quote).unwrap_or((assigned, "")),
        _ => split_before(assigned, |c| c == '>'),
    };
    Some((name, value))
}

/// The text as a browser shows it: with its entities resolved, and each run of blanks as one.
pub(super) fn plain_text(written: &str) -> String {
    let mut pieces = written.split('&');
    let mut text = pieces.next().unwrap_or_default().to_string();
    for piece in pieces {
        let end = piece.bytes().take(ENTITY_BYTES).position(|byte| byte == b';');
        let (character, rest) = match end.and_then(|end| Some((entity(&piece[..end])?, end))) {
            Some((character, end)) => (character, &piece[end + 1..]),
            // This one is often written without its semicolon.
            None => piece.strip_prefix("nbsp").map_or(('&', piece), |rest| (' ', rest)),
        };
        text.push(character);
        text.push_str(rest);
    }
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn entity(name: &str) -> Option<char> {
    let Some(number) = name.strip_prefix('#') else {
        let other = OTHER_ENTITIES.iter().find(|(known, _)| *known == name).map(|found| found.1);
        let latin = || LATIN_1.split(' ').zip('\u{a0}'..).find(|(known, _)| *known == name);
        return other.or_else(|| Some(latin()?.1));
    };
    let code = match number.strip_prefix(['x', 'X']) {
        Some(digits) => u32::from_str_radix(digits, 16).ok()?,
        None => number.parse().ok()?,
    };
    match code {
        // By the standard, these numbers mean what they do on Windows.
        0x80..0xa0 => WINDOWS_1252.decode_without_bom_handling(&[code as u8]).0.chars().next(),
        _ => char::from_u32(code),
    }
}
