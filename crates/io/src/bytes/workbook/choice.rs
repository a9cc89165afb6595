//! Which sheet of a workbook is read.

use robfolio_core::internal::text::list;

use super::text::SheetText;
use crate::text::{hint, shown};
use crate::{Error, limits};

/// How many sheets without numbers are passed over before giving up.
const MOST_TRIED: usize = 100;

pub(in crate::bytes) struct Sheet {
    pub name: String,
    pub text: Vec<u8>,
    /// Whether the workbook's day numbers count from 1904, where they are not formatted as dates.
    pub is_1904: bool,
    pub warnings: Vec<String>,
}

/// A sheet as the workbook lists it.
pub(super) struct Tab {
    pub name: String,
    /// Neither hidden nor a chart.
    pub is_shown: bool,
}

/// A workbook to be read.
#[derive(Clone, Copy)]
pub(in crate::bytes) struct Request<'a> {
    pub file: &'a str,
    /// The size of the file as it was given, which bounds what it may unpack to.
    pub packed_bytes: u64,
    /// A sheet's name or number.
    pub wanted: Option<&'a str>,
}

impl<'a> Request<'a> {
    pub(super) fn empty_text(self) -> SheetText<'a> {
        SheetText::new(self.file, limits::SHEET_BYTES.unpacked(self.packed_bytes))
    }

    /// The sheet asked for, or else the first shown one that has numbers, or else labels. `read`
    /// gets a sheet's place among `tabs`, and the places only rise.
    pub(super) fn choose(
        self,
        tabs: &[Tab],
        mut read: impl FnMut(usize, &mut SheetText) -> Result<(), Error>,
    ) -> Result<Sheet, Error> {
        let places = match self.find(tabs)? {
            Some(place) => vec![place],
            None => (0..tabs.len()).filter(|&place| tabs[place].is_shown).collect(),
        };
        let mut labels = None;
        for (number, &place) in places.iter().enumerate().take(MOST_TRIED) {
            let mut text = self.empty_text();
            read(place, &mut text)?;
            if text.numbers > 0 {
                return self.sheet(tabs, place, text, &places[number + 1..]);
            }
            if labels.is_none() && text.len() > 0 {
                labels = Some((number, text));
            }
        }
        let reason = "the sheet is empty, so there are no observations; `sheet` chooses another";
        let (number, text) = labels.ok_or_else(|| Error::file(self.file, reason))?;
        match text.uncalculated_error() {
            Some(error) => Err(error),
            None => self.sheet(tabs, places[number], text, &places[number + 1..]),
        }
    }

    /// The place of the sheet that was asked for by name or number, if one was.
    pub(super) fn find(self, tabs: &[Tab]) -> Result<Option<usize>, Error> {
        let Some(wanted) = self.wanted else { return Ok(None) };
        let lower = |name: &str| name.trim().to_lowercase();
        let named = tabs.iter().position(|tab| lower(&tab.name) == lower(wanted));
        let numbered =
            || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < tabs.len());
        named.or_else(numbered).map(Some).ok_or_else(|| {
            let names: Vec<String> = tabs.iter().map(|tab| tab.name.clone()).collect();
            let reason = format!("it has no `sheet` named {wanted}; {}", hint(wanted, &names));
            Error::file(self.file, reason)
        })
    }

    /// The sheet at `place`, with a warning of the `others` that could have been read.
    pub(super) fn sheet(
        self,
        tabs: &[Tab],
        place: usize,
        text: SheetText,
        others: &[usize],
    ) -> Result<Sheet, Error> {
        let name = tabs[place].name.clone();
        let mut warnings = Vec::new();
        if !others.is_empty() {
            warnings.push(format!(
                "{}: the sheet {name} was read, and not {}; `sheet` chooses another",
                self.file,
                list(others.iter().map(|&other| shown(&tabs[other].name)))
            ));
        }
        Ok(Sheet { name, text: text.finish(&mut warnings)?, is_1904: false, warnings })
    }
}
