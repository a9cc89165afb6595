//! A fault at some place of a limit or a view.

use crate::Error;

pub(super) struct Fault {
    /// In bytes from the start of the text.
    pub at: Option<usize>,
    pub reason: String,
}

impl Fault {
    pub fn new(at: impl Into<Option<usize>>, reason: impl Into<String>) -> Self {
        Self { at: at.into(), reason: reason.into() }
    }

    pub fn syntax(self, setting: &'static str, text: &str) -> Error {
        Error::Syntax { setting, text: text.into(), at: self.at, reason: self.reason }
    }

    pub fn unresolved(self, setting: &'static str, text: &str) -> Error {
        Error::Unresolved { setting, text: text.into(), at: self.at, reason: self.reason }
    }
}
