//! What can go wrong in reading and writing.

use robfolio_core::internal::text::flags_as_settings;
use std::io;

use robfolio_core::Stamp;

use crate::text::{printable, shown};

/// Input that is refused, or output that cannot be written. It prints safely on a terminal.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is wrong whatever the data: bad usage, where all other variants are bad data.
    #[error("{}: {}", flags_as_settings(flag), printable(reason))]
    #[non_exhaustive]
    Setting {
        /// The command line's name for the setting.
        flag: &'static str,
        /// What is wrong and what to do.
        reason: String,
    },
    /// A file cannot be opened, read or unpacked.
    #[error("cannot read {}: {}", printable(file), printable(&cause.to_string()))]
    #[non_exhaustive]
    Read {
        /// The file.
        file: String,
        /// The system's error.
        cause: io::Error,
    },
    /// A file cannot be written. A closed pipe has the kind [`io::ErrorKind::BrokenPipe`].
    #[error("cannot write {}: {}", printable(file), printable(&cause.to_string()))]
    #[non_exhaustive]
    Write {
        /// The file.
        file: String,
        /// The system's error.
        cause: io::Error,
    },
    /// The output would replace an input.
    #[error("{} is an input, and would be overwritten; choose another name", printable(file))]
    #[non_exhaustive]
    Overwrite {
        /// The output.
        file: String,
    },
    /// A file as a whole cannot be understood, or can be understood in two ways.
    #[error("{}: {}", printable(file), printable(reason))]
    #[non_exhaustive]
    File {
        /// The file.
        file: String,
        /// What is wrong and what to do.
        reason: String,
    },
    /// One line of a file is at fault.
    #[error("{}, line {line}{}: {}", printable(file), asset_suffix(asset), printable(reason))]
    #[non_exhaustive]
    Line {
        /// The file.
        file: String,
        /// The line, or the row of a sheet, from 1.
        line: usize,
        /// The asset, if the fault is one asset's.
        asset: Option<String>,
        /// What is wrong and what to do.
        reason: String,
    },
    /// An asset has two different values for one date.
    #[error(
        "{} has different values for {date}, in {} and in {}; remove one, or if they are \
         different assets, give them different names (`columns` can name the column of tickers)",
        shown(asset),
        printable(first),
        printable(second)
    )]
    #[non_exhaustive]
    Clash {
        /// The asset.
        asset: String,
        /// The date.
        date: Stamp,
        /// Where one value stands.
        first: String,
        /// Where the other stands.
        second: String,
    },
    /// An asset was asked for that the data do not have.
    #[error("there is no asset named {}; {}", shown(asset), printable(hint))]
    #[non_exhaustive]
    UnknownAsset {
        /// The name asked for.
        asset: String,
        /// The nearest name, or the names that there are.
        hint: String,
    },
    /// The values were read, but cannot be used as asked.
    #[error("{}", printable(reason))]
    #[non_exhaustive]
    Data {
        /// What is wrong and what to do.
        reason: String,
    },
    /// The input is larger than any real use.
    #[error("{} is over the limit of {limit} {what}; use a smaller part of it", printable(file))]
    #[non_exhaustive]
    Limit {
        /// The file.
        file: String,
        /// What was counted.
        what: &'static str,
        /// The most that is read.
        limit: u64,
    },
    /// The system has too little memory for the data.
    #[error("the data do not fit in memory; use fewer files, or select some with `assets`")]
    Memory,
    /// The values cannot be labelled returns.
    #[error("{}", printable(&.0.to_string()))]
    Returns(#[from] robfolio_core::Error),
}

fn asset_suffix(asset: &Option<String>) -> String {
    asset.as_ref().map(|asset| format!(", {}", shown(asset))).unwrap_or_default()
}

impl Error {
    pub(crate) fn setting(flag: &'static str, reason: impl Into<String>) -> Self {
        Self::Setting { flag, reason: reason.into() }
    }

    /// Classifies a failure to read `file`. One of this crate's own errors that had to travel
    /// through [`io::Read`] is unwrapped.
    pub(crate) fn read(file: &str, cause: io::Error) -> Self {
        use io::ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
        cause.downcast().unwrap_or_else(|cause| match cause.kind() {
            InvalidData | InvalidInput | UnexpectedEof if cause.raw_os_error().is_none() => {
                Self::damaged(file, cause)
            }
            io::ErrorKind::OutOfMemory => Self::Memory,
            _ => Self::Read { file: file.into(), cause },
        })
    }

    pub(crate) fn damaged(file: &str, cause: impl std::fmt::Display) -> Self {
        Self::file(file, format!("it is damaged ({cause}); save or download it again"))
    }

    pub(crate) fn file(file: &str, reason: impl Into<String>) -> Self {
        Self::File { file: file.into(), reason: reason.into() }
    }

    pub(crate) fn line(
        file: &str,
        line: usize,
        asset: Option<&str>,
        reason: impl Into<String>,
    ) -> Self {
        Self::Line { file: file.into(), line, asset: asset.map(Into::into), reason: reason.into() }
    }

    pub(crate) fn data(reason: impl Into<String>) -> Self {
        Self::Data { reason: reason.into() }
    }

    pub(crate) fn unknown_asset(asset: &str, known: &[String]) -> Self {
        Self::UnknownAsset { asset: asset.into(), hint: crate::text::hint(asset, known) }
    }
}
