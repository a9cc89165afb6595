//! What a number format makes of a number.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shown {
    Number,
    Percent,
    /// Or a time.
    Date,
}

impl Shown {
    /// By the number of a format that a workbook need not spell out.
    pub fn built_in(number: u16) -> Self {
        match number {
            9 | 10 => Self::Percent,
            // From 27 on, most are East Asian or Thai.
            14..=22 | 27..=36 | 45..=47 | 50..=58 | 71..=81 => Self::Date,
            _ => Self::Number,
        }
    }

    /// By a pattern such as `0.0%` or `d-mmm-yy`. It is a date's if its first placeholder is no
    /// digit's.
    pub fn of(pattern: &str) -> Self {
        let mut has_digits = false;
        let mut characters = pattern.chars().map(|c| c.to_ascii_lowercase());
        while let Some(c) = characters.next() {
            match c {
                // Quoted text, bracketed colours and conditions, and escaped characters say nothing.
                '"' => _ = characters.find(|&c| c == '"'),
                '[' => _ = characters.find(|&c| c == ']'),
                '\\' | '_' | '*' => _ = characters.next(),
                '0' | '#' | '?' | '@' | 's' => has_digits = true,
                'd' | 'm' | 'y' | 'h' if !has_digits => return Self::Date,
                '%' => return Self::Percent,
                _ => {}
            }
        }
        Self::Number
    }
}
