//! Thousands of like messages as a few lines.

use robfolio_core::internal::text;

/// Kinds of message beyond this many are only counted.
const KINDS_SHOWN: usize = 4;

/// Counts messages by kind, and keeps the first of each with its place.
#[derive(Debug, Clone, Default)]
pub(crate) struct Digest {
    kinds: Vec<MessageKind>,
    others: usize,
}

/// Messages with the same [`wording`]: the first of them, and the first and last place with one.
#[derive(Debug, Clone)]
struct MessageKind {
    message: String,
    first: usize,
    last: usize,
    count: usize,
    /// The tickers that only later messages name.
    other_tickers: Vec<String>,
}

/// The words of a message that have a capital letter, without the punctuation around them.
fn tickers(message: &str) -> impl Iterator<Item = &str> {
    let words = message.split(' ').map(|word| word.trim_matches(|c: char| !c.is_alphanumeric()));
    words.filter(|word| word.chars().any(char::is_uppercase))
}

/// A message without its numbers, dates and tickers, and the words that join lists of them.
fn wording(message: &str) -> impl Iterator<Item = &str> {
    message.split(|c: char| !c.is_alphanumeric()).filter(|word| {
        !matches!(*word, "" | "and" | "more") && word.chars().all(char::is_lowercase)
    })
}

impl Digest {
    /// Notes a message from `place`. Places come in rising order, and each counts once for a kind.
    pub fn add(&mut self, place: usize, message: &str) {
        let alike = |kind: &MessageKind| wording(&kind.message).eq(wording(message));
        if let Some(known) = self.kinds.iter().position(alike) {
            let kind = &mut self.kinds[known];
            kind.count += usize::from(kind.last != place);
            kind.last = place;
            for ticker in tickers(message) {
                let is_named = tickers(&kind.message).any(|named| named == ticker)
                    || kind.other_tickers.iter().any(|named| named == ticker);
                if !is_named {
                    kind.other_tickers.push(ticker.into());
                }
            }
        } else if self.kinds.len() < KINDS_SHOWN {
            self.kinds.push(MessageKind {
                message: message.into(),
                first: place,
                last: place,
                count: 1,
                other_tickers: Vec::new(),
            });
        } else {
            self.others += 1;
        }
    }

    /// `NAME, in 3 of 200 windows (first: DATE): MESSAGE` for each kind.
    pub fn lines(
        &self,
        name: &str,
        total: usize,
        noun: &str,
        label: impl Fn(usize) -> String,
    ) -> Vec<String> {
        let total = text::count(total, noun);
        let line = |MessageKind { message, first, count, other_tickers, .. }: &MessageKind| {
            let line =
                format!("{name}, in {count} of {total} (first: {}): {message}", label(*first));
            if other_tickers.is_empty() {
                return line;
            }
            format!("{line} (later ones name {})", text::list(other_tickers))
        };
        let mut lines: Vec<String> = self.kinds.iter().map(line).collect();
        if self.others > 0 {
            lines.push(format!("{name}: {} not shown", text::count(self.others, "other message")));
        }
        lines
    }
}
