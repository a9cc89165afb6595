//! Sheets of xlsx and xls workbooks, rewritten as tab-separated text with a line per row.

mod compound;
mod strings;
mod text;
pub(super) mod xls;
pub(super) mod xlsx;

use crate::Error;
use crate::text::hint;
use text::SheetText;

pub(crate) struct Sheet {
    pub name: String,
    pub text: Vec<u8>,
    /// Later sheets, if none was asked for.
    pub passed_over: Vec<String>,
}

/// A sheet as the workbook lists it.
struct Tab {
    name: String,
    /// Neither hidden nor a chart.
    is_shown: bool,
}

/// The sheet asked for by name or number, or else the first shown one that has numbers.
/// `read` gets a sheet's place among `tabs`.
fn choose(
    file: &str,
    tabs: &[Tab],
    wanted: Option<&str>,
    mut read: impl FnMut(usize, &mut SheetText) -> Result<(), Error>,
) -> Result<Sheet, Error> {
    let names =
        |places: &[usize]| places.iter().map(|&at| tabs[at].name.clone()).collect::<Vec<_>>();
    let mut places: Vec<usize> =
        (0..tabs.len()).filter(|&at| wanted.is_some() || tabs[at].is_shown).collect();
    if let Some(wanted) = wanted {
        let lower = |name: &str| name.trim().to_lowercase();
        let named = tabs.iter().position(|tab| lower(&tab.name) == lower(wanted));
        let numbered =
            || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < tabs.len());
        let missing =
            || format!("it has no `sheet` named {wanted}; {}", hint(wanted, &names(&places)));
        places = vec![named.or_else(numbered).ok_or_else(|| Error::file(file, missing()))?];
    }
    for (number, &at) in places.iter().enumerate().take(100) {
        let mut text = SheetText::new(file);
        read(at, &mut text)?;
        if text.has_numbers {
            let passed_over = names(&places[number + 1..]);
            return Ok(Sheet { name: tabs[at].name.clone(), text: text.bytes, passed_over });
        }
    }
    Err(Error::file(
        file,
        "the sheet has no numbers, so there are no observations; `sheet` chooses another",
    ))
}
