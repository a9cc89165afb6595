//! Finding a name among others, and showing users' names in messages.

use std::collections::HashMap;

use robfolio_core::internal::text::list;
use unicode_normalization::UnicodeNormalization;

/// A list of names to look in. Two Unicode forms are one name, and case only breaks a tie.
#[derive(Debug, Clone, Default)]
pub(crate) struct Names {
    exact: HashMap<String, usize>,
    /// `None` where several names differ only in case.
    folded: HashMap<String, Option<usize>>,
}

impl Names {
    pub fn new<'a>(names: impl IntoIterator<Item = &'a String>) -> Self {
        let mut found = Self::default();
        for (place, name) in names.into_iter().enumerate() {
            found.exact.entry(composed(name)).or_insert(place);
            found.folded.entry(folded(name)).and_modify(|tie| *tie = None).or_insert(Some(place));
        }
        found
    }

    /// The place of the name that is spelled just so.
    pub fn exactly(&self, name: &str) -> Option<usize> {
        self.exact.get(&composed(name)).copied()
    }

    /// The same, or else of the only name that differs in case alone.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.exactly(name).or_else(|| *self.folded.get(&folded(name))?)
    }
}

fn composed(name: &str) -> String {
    name.trim().nfc().collect()
}

/// What the spellings of a name share if they differ only in case, blanks, the width of their
/// letters or a closing full stop.
pub(crate) fn folded(name: &str) -> String {
    let lower = name.nfkc().collect::<String>().to_lowercase();
    let words: Vec<&str> = lower.split_whitespace().collect();
    words.join(" ").trim_end_matches('.').into()
}

/// The candidate that `word` is most likely a mistyping of, if any is near.
pub(crate) fn nearest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let start = |text: &str| text.chars().take(64).collect::<String>().to_lowercase();
    let word = start(word);
    let length = word.chars().count();
    let near = candidates.into_iter().filter_map(|candidate| {
        let other = start(candidate);
        let edits = strsim::osa_distance(&word, &other);
        let is_typo = edits <= (length + 1) / 3;
        let is_part =
            length.min(other.len()) >= 3 && (other.contains(&word) || word.contains(&other));
        (is_typo || is_part).then_some((edits, candidate))
    });
    near.min_by_key(|&(edits, _)| edits).map(|(_, candidate)| candidate)
}

/// "did you mean …?", or else the choices.
pub(crate) fn hint(word: &str, choices: &[&str]) -> String {
    match nearest(word, choices.iter().copied()) {
        Some(near) => format!("did you mean {}?", shown(near)),
        None => format!("the choices are {}", listed(choices)),
    }
}

/// The text with control characters, and those that reorder a line, spelled out.
pub(crate) fn printable(text: &str) -> String {
    let mut safe = String::new();
    for letter in text.chars() {
        if letter.is_control()
            || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        {
            safe.extend(letter.escape_unicode());
        } else {
            safe.push(letter);
        }
    }
    safe
}

/// A user's text as a message shows it: printable, and cut if it is very long.
pub(crate) fn shown(text: &str) -> String {
    match text.char_indices().nth(200) {
        Some((end, _)) => printable(&text[..end]) + "…",
        None => printable(text),
    }
}

/// `A, B and C`.
pub(crate) fn listed(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    list(names.into_iter().map(|name| shown(name.as_ref())))
}
