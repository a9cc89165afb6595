//! Every crate's errors, sorted by what the user has to change.

use crate::{Failure, Pipeline, PipelineError, io, optimize, realized, scatter, simulate};

/// Why a command gave no result.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    /// What is at fault.
    pub kind: Kind,
    /// The cause and the way out. It may hold the user's text, control characters included.
    pub message: String,
}

/// What is at fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// The options.
    Usage,
    /// The data.
    Data,
    /// Limits that no portfolio meets.
    Infeasible,
    /// A file that cannot be read or written.
    File,
    /// Nothing: the run was interrupted.
    Cancelled,
}

pub(super) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// Wrong options.
    pub fn usage(message: impl Into<String>) -> Self {
        Self { kind: Kind::Usage, message: message.into() }
    }

    pub(super) fn data(message: impl Into<String>) -> Self {
        Self { kind: Kind::Data, message: message.into() }
    }

    pub(super) fn unreadable(path: &std::path::Path, error: &std::io::Error) -> Self {
        Self { kind: Kind::File, message: format!("cannot read {}: {error}", path.display()) }
    }

    /// Adds what may be the real cause: options that look as if they were in another unit.
    pub(super) fn with_doubts(mut self, doubts: &[String]) -> Self {
        for doubt in doubts {
            self.message += &format!(". Note that {doubt}");
        }
        self
    }

    /// Says where it happened.
    pub(super) fn within(self, place: impl std::fmt::Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }
}

fn kind(failure: &Failure) -> Kind {
    macro_rules! is {
        ($pattern:pat) => {
            matches!(failure.downcast_ref(), Some($pattern))
        };
    }
    if Pipeline::is_infeasible(failure) {
        Kind::Infeasible
    } else if is!(io::Error::Read { .. } | io::Error::Write { .. }) {
        Kind::File
    } else if is!(simulate::Error::Cancelled) || is!(realized::Error::Cancelled) {
        Kind::Cancelled
    } else if is!(io::Error::Setting { .. })
        || is!(scatter::Error::Setting { .. })
        || is!(optimize::Error::Setting { .. })
        || is!(realized::Error::Setting { .. })
        || is!(simulate::Error::Setting { .. } | simulate::Error::Range { .. })
        || is!(PipelineError::ResampledForecast { .. } | PipelineError::Resamples { .. })
    {
        Kind::Usage
    } else {
        Kind::Data
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        Self { kind: kind(&failure), message: failure.to_string() }
    }
}

macro_rules! sorted {
    ($($error:ty),+) => {$(
        impl From<$error> for Error {
            fn from(error: $error) -> Self {
                Failure::from(error).into()
            }
        }
    )+};
}
sorted!(
    crate::Error,
    io::Error,
    optimize::Error,
    realized::Error,
    scatter::Error,
    simulate::Error,
    PipelineError
);
