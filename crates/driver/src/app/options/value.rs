//! From the words of an option to its value, and back for the record.

use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use robfolio_core::internal::text;
use serde_json::{Value as Json, json};

use crate::io::nearest;
use crate::realized::{Decay, Session};

/// How an option's value is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// A flag alone, or `true` or `false` in a configuration.
    Switch,
    /// One word.
    Word,
    /// The name of a file.
    Path,
    /// Words between commas.
    List,
    /// Words that hold commas, so that the flag is repeated.
    Repeated,
}

pub(crate) trait Value: Clone {
    const FORM: Form = Form::Word;
    const LIST_FORM: Form = Form::List;
    /// Whether a word such as `-1%/yr` is a value, though it looks like a flag.
    const MAY_START_WITH_HYPHEN: bool = false;
    /// Whether a list may hold one word twice, as it does when names with commas are split.
    const MAY_REPEAT: bool = false;

    fn parse(word: &str) -> Result<Self, String>;

    fn to_json(&self) -> Json;

    fn parse_all(words: &[String]) -> Result<Self, String> {
        match words {
            [word] => Self::parse(word),
            _ => Err(format!("give one value, not {}", words.len())),
        }
    }

    /// The number that an option's bounds apply to, if the word is more than that number.
    fn number(&self) -> Option<f64> {
        None
    }

    fn choices() -> Vec<&'static str> {
        Vec::new()
    }

    fn path(&self) -> Option<&Path> {
        None
    }

    fn relative_to(self, _folder: &Path) -> Self {
        self
    }
}

/// A recorded setting as the words of its flag.
pub(crate) fn words(setting: &Json) -> Vec<String> {
    match setting {
        Json::Array(items) => items.iter().flat_map(words).collect(),
        Json::String(text) => vec![text.clone()],
        other => vec![other.to_string()],
    }
}

/// The message for a word that is none of `choices`.
pub(crate) fn unknown(word: &str, choices: &[&str]) -> String {
    let all = choices.join(", ");
    match nearest(word, choices.iter().copied()) {
        Some(near) => format!("'{word}' is unknown; did you mean {near}? The choices are {all}"),
        None => format!("'{word}' is unknown; the choices are {all}"),
    }
}

pub(super) fn check_distinct(words: &[String]) -> Result<(), String> {
    let mut seen = std::collections::HashSet::new();
    match words.iter().map(|word| word.trim()).find(|word| !seen.insert(*word)) {
        Some(word) => Err(format!("'{word}' is there twice; give it once")),
        None => Ok(()),
    }
}

impl<T: Value> Value for Vec<T> {
    const FORM: Form = T::LIST_FORM;
    const MAY_START_WITH_HYPHEN: bool = T::MAY_START_WITH_HYPHEN;

    fn parse(word: &str) -> Result<Self, String> {
        Ok(vec![T::parse(word)?])
    }

    fn parse_all(words: &[String]) -> Result<Self, String> {
        if words.is_empty() {
            return Err("give at least one value".into());
        }
        if !T::MAY_REPEAT {
            check_distinct(words)?;
        }
        words.iter().map(|word| T::parse(word.trim())).collect()
    }

    fn to_json(&self) -> Json {
        self.iter().map(T::to_json).collect()
    }

    fn number(&self) -> Option<f64> {
        self.first()?.number()
    }

    fn choices() -> Vec<&'static str> {
        T::choices()
    }
}

impl Value for bool {
    const FORM: Form = Form::Switch;

    fn parse(word: &str) -> Result<Self, String> {
        word.parse().map_err(|_| format!("'{word}' is not true or false"))
    }

    fn to_json(&self) -> Json {
        json!(self)
    }
}

impl Value for f64 {
    fn parse(word: &str) -> Result<Self, String> {
        let finite =
            |text: &str| text.trim().parse().ok().filter(|number: &f64| number.is_finite());
        finite(word).ok_or_else(|| match word.strip_suffix('%').and_then(finite) {
            Some(percent) => {
                let fraction = text::number(percent / 100.0);
                format!("write {word} as a fraction, {fraction}")
            }
            None if word.ends_with("/yr") => {
                format!("'{word}' is per year, and this does not scale with time; give it per period, like 0.04")
            }
            None => format!("'{word}' is not a number; write it like 0.04"),
        })
    }

    fn to_json(&self) -> Json {
        json!(self)
    }
}

/// A most that may be `inf`, for none.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Ceiling(pub f64);

impl Value for Ceiling {
    fn parse(word: &str) -> Result<Self, String> {
        if word.parse() == Ok(f64::INFINITY) {
            Ok(Self(f64::INFINITY))
        } else {
            f64::parse(word).map(Self)
        }
    }

    fn to_json(&self) -> Json {
        if self.0.is_finite() { json!(self.0) } else { json!("inf") }
    }
}

fn whole_number<T: FromStr>(word: &str, most: impl Display) -> Result<T, String> {
    word.trim().parse().map_err(|_| format!("'{word}' is not a whole number from 0 to {most}"))
}

impl Value for usize {
    fn parse(word: &str) -> Result<Self, String> {
        whole_number(word, Self::MAX)
    }

    fn to_json(&self) -> Json {
        json!(self)
    }
}

impl Value for u64 {
    fn parse(word: &str) -> Result<Self, String> {
        whole_number(word, Self::MAX)
    }

    fn to_json(&self) -> Json {
        json!(self)
    }
}

impl Value for String {
    const MAY_REPEAT: bool = true;

    fn parse(word: &str) -> Result<Self, String> {
        if word.is_empty() { Err("the value is empty".into()) } else { Ok(word.into()) }
    }

    fn to_json(&self) -> Json {
        json!(self)
    }
}

impl Value for PathBuf {
    const FORM: Form = Form::Path;

    fn parse(word: &str) -> Result<Self, String> {
        String::parse(word).map(Into::into)
    }

    fn to_json(&self) -> Json {
        json!(self.to_string_lossy())
    }

    fn path(&self) -> Option<&Path> {
        Some(self)
    }

    fn relative_to(self, folder: &Path) -> Self {
        if self == Path::new("-") { self } else { folder.join(self) }
    }
}

/// Units of time with their milliseconds.
const UNITS: [(&str, u64); 5] =
    [("h", 3_600_000), ("m", 60_000), ("min", 60_000), ("s", 1000), ("ms", 1)];

impl Value for Duration {
    fn parse(word: &str) -> Result<Self, String> {
        let digits = word.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(word.len());
        let (count, unit) = word.split_at(digits);
        let unit = UNITS.iter().find(|(name, _)| unit.trim().eq_ignore_ascii_case(name));
        let millis =
            count.parse::<u64>().ok().zip(unit).and_then(|(n, unit)| n.checked_mul(unit.1));
        millis.map(Self::from_millis).ok_or_else(|| {
            format!("'{word}' is not a length of time; write it like 30s, 15m or 1h")
        })
    }

    fn to_json(&self) -> Json {
        json!(text::duration(*self))
    }
}

impl Value for Session {
    fn parse(word: &str) -> Result<Self, String> {
        let refusal = |_| format!("'{word}' is not a range of hours; write it like 09:00-17:00");
        word.parse().map_err(refusal)
    }

    fn to_json(&self) -> Json {
        json!(self.to_string())
    }
}

impl Value for Decay {
    fn parse(word: &str) -> Result<Self, String> {
        match word.parse() {
            Ok(decay) if decay > 0.0 && decay <= 1.0 => Ok(Self::Fixed(decay)),
            _ if word == "fit" => Ok(Self::Fit),
            _ => Err(format!("'{word}' is neither fit nor a number above 0 and at most 1")),
        }
    }

    fn to_json(&self) -> Json {
        if let Self::Fixed(decay) = self { json!(decay) } else { json!("fit") }
    }
}

impl Value for Range<usize> {
    fn parse(word: &str) -> Result<Self, String> {
        let ends = word.split_once("..").and_then(|(a, b)| Some(a.parse().ok()?..b.parse().ok()?));
        ends.filter(|range: &Self| !range.is_empty())
            .ok_or_else(|| format!("'{word}' is not a range of replications; write it like 0..500"))
    }

    fn to_json(&self) -> Json {
        json!(format!("{self:?}"))
    }
}

/// Limits on the summed weight of some assets: `NAME=A,B:MIN:MAX`, where an end may be left empty.
#[derive(Debug, Clone)]
pub(crate) struct Group {
    pub name: String,
    pub assets: Vec<String>,
    pub min: f64,
    pub max: f64,
    text: String,
}

impl Value for Group {
    const LIST_FORM: Form = Form::Repeated;

    fn parse(word: &str) -> Result<Self, String> {
        let refusal = || format!("'{word}' is not a group; write it like banks=PEKAO,BRE:0.1:0.4");
        let (name, rest) = word.split_once('=').ok_or_else(refusal)?;
        let (rest, max) = rest.rsplit_once(':').ok_or_else(refusal)?;
        let (assets, min) = rest.rsplit_once(':').ok_or_else(refusal)?;
        let end = |text: &str, open| if text.is_empty() { Ok(open) } else { f64::parse(text) };
        let assets: Vec<String> = assets.split(',').map(Into::into).collect();
        Ok(Self {
            name: String::parse(name).map_err(|_| refusal())?,
            assets: check_distinct(&assets)
                .and_then(|()| Vec::parse_all(&assets))
                .map_err(|reason| format!("in '{word}', {reason}"))?,
            min: end(min, f64::NEG_INFINITY)?,
            max: end(max, f64::INFINITY)?,
            text: word.into(),
        })
    }

    fn to_json(&self) -> Json {
        json!(self.text)
    }
}
