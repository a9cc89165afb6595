//! Finding the assets of a side file among those of the data.

use std::collections::HashMap;

use crate::text::{composed, name_key};

/// The place of each key, or `None` where several assets share it.
type Places = HashMap<String, Option<usize>>;

pub(super) struct Matcher {
    exact: Places,
    folded: Places,
    unpunctuated: Places,
    /// By the root of a Bloomberg ticker.
    roots: Places,
}

impl Matcher {
    pub fn new(assets: &[String]) -> Self {
        let places = |key: &dyn Fn(&str) -> Option<String>| {
            let mut places = Places::new();
            for (place, asset) in assets.iter().enumerate() {
                if let Some(key) = key(asset) {
                    places.entry(key).and_modify(|tie| *tie = None).or_insert(Some(place));
                }
            }
            places
        };
        Self {
            exact: places(&|asset| Some(composed(asset).into_owned())),
            folded: places(&|asset| Some(name_key(asset))),
            unpunctuated: places(&|asset| Some(unpunctuated(asset))),
            roots: places(&|asset| bloomberg_root(asset).map(unpunctuated)),
        }
    }

    /// The asset of this name. Case, blanks and Unicode form only break a tie.
    pub fn find(&self, name: &str) -> Option<usize> {
        let exact = self.exact.get(composed(name).as_ref());
        *exact.or_else(|| self.folded.get(&name_key(name)))?
    }

    /// The only asset that another vendor spells so: `BRK/B` for `BRK-B`, or `IBM US Equity` for
    /// `IBM`. That is a guess, which the caller tells of.
    pub fn find_respelled(&self, name: &str) -> Option<usize> {
        let key = unpunctuated(name);
        let by_root = || self.unpunctuated.get(&unpunctuated(bloomberg_root(name)?));
        *self.unpunctuated.get(&key).or_else(|| self.roots.get(&key)).or_else(by_root)?
    }
}

/// Vendors part a share's class from its ticker by any of these, and star a name for a footnote.
fn unpunctuated(name: &str) -> String {
    name_key(name).trim_end_matches('*').replace(['.', '/', '_', ' '], "-")
}

/// `IBM` of `IBM US` or `IBM US Equity`.
fn bloomberg_root(name: &str) -> Option<&str> {
    let name = name.strip_suffix(" Equity").or(name.strip_suffix(" EQUITY")).unwrap_or(name);
    let (root, market) = name.split_once(' ')?;
    (market.len() == 2 && market.bytes().all(|byte| byte.is_ascii_uppercase())).then_some(root)
}
