//! The codes that CRSP writes among its prices and returns.

use crate::Input;
use crate::cell::words::normalise_name;
use crate::detect::Plan;

/// Which of CRSP's columns is read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Codes {
    /// Negative is the midpoint of bid and ask on a day without trades, and zero is missing.
    Prices,
    /// A letter, or -44 to -99, says why the return is missing.
    Returns,
}

/// What a coded cell stands for.
pub(super) enum Decoded {
    Midpoint(f64),
    Missing,
}

impl Codes {
    pub fn of(plan: &Plan, input: Input) -> Option<Self> {
        match (normalise_name(plan.column.as_deref()?).as_str(), input) {
            ("prc" | "altprc", Input::Prices) => Some(Self::Prices),
            ("ret" | "retx" | "dlyret" | "dlyretx" | "mthret" | "mthretx", Input::Returns) => {
                Some(Self::Returns)
            }
            _ => None,
        }
    }

    /// `None` for an ordinary cell. `number` is NaN if the `text` is no number.
    pub fn decode(self, text: &str, number: f64) -> Option<Decoded> {
        // SAS writes its special missing values as C or .C.
        let is_letter = matches!(text.trim_start_matches('.').as_bytes(), [b'A'..=b'Z']);
        match self {
            Self::Prices if number < 0.0 => Some(Decoded::Midpoint(-number)),
            Self::Prices if number == 0.0 => Some(Decoded::Missing),
            Self::Returns
                if is_letter || [-44.0, -55.0, -66.0, -77.0, -88.0, -99.0].contains(&number) =>
            {
                Some(Decoded::Missing)
            }
            _ => None,
        }
    }
}
