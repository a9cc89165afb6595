//! One cell of an asset table.

/// A cell of an [`AssetTable`](crate::AssetTable): empty, a number or a label.
///
/// Numbers, text and `Option`s of either convert into it.
///
/// ```
/// use robfolio_mandate::{AssetTable, Entry};
///
/// let table = AssetTable::new(["stocks", "bonds"])?
///     .numbers("max_weight", [Some(0.7), None])?
///     .numbers("expected_return", [Entry::per_year(0.07), Entry::per_year(0.03)])?;
/// # Ok::<(), robfolio_mandate::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Entry {
    pub(crate) text: String,
    pub(crate) number: Option<f64>,
    pub(crate) is_yearly: bool,
}

impl Entry {
    /// A cell of a file: its text, the number that the text stands for if any, and whether that is
    /// a figure per year.
    pub fn read(text: &str, number: Option<f64>, is_yearly: bool) -> Self {
        Self { text: text.trim().into(), number, is_yearly }
    }

    /// A return per year, which is divided by the periods in a year when it is used.
    pub fn per_year(value: f64) -> Self {
        Self { text: format!("{value}/yr"), number: Some(value), is_yearly: true }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.text.is_empty() && self.number.is_none()
    }

    pub(crate) fn is_text(&self) -> bool {
        !self.text.is_empty() && self.number.is_none()
    }

    /// The cell as a label. Codes are labels too, and pandas writes the code 10 as `10.0`.
    pub(crate) fn label(&self) -> Option<&str> {
        let code = self.text.strip_suffix(".0").filter(|_| self.number.is_some());
        Some(code.unwrap_or(&self.text)).filter(|label| !label.is_empty())
    }
}

impl From<f64> for Entry {
    fn from(value: f64) -> Self {
        Self { text: value.to_string(), number: Some(value), is_yearly: false }
    }
}

impl From<&str> for Entry {
    fn from(label: &str) -> Self {
        Self::read(label, None, false)
    }
}

impl From<String> for Entry {
    fn from(label: String) -> Self {
        Self::read(&label, None, false)
    }
}

impl<T: Into<Entry>> From<Option<T>> for Entry {
    fn from(value: Option<T>) -> Self {
        value.map(Into::into).unwrap_or_default()
    }
}
