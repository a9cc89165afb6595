//! Every crate's errors, sorted by what the user has to change.

use crate::{
    Failure, Pipeline, PipelineError, forecast, io, mandate, optimize, realized, risk, scatter,
    simulate,
};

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

    pub(super) fn infeasible(message: impl Into<String>) -> Self {
        Self { kind: Kind::Infeasible, message: message.into() }
    }

    pub(super) fn unreadable(path: &std::path::Path, error: &std::io::Error) -> Self {
        Self { kind: Kind::File, message: format!("cannot read {}: {error}", path.display()) }
    }

    /// Says where it happened.
    pub(super) fn within(self, place: impl std::fmt::Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }
}

fn kind(failure: &Failure) -> Kind {
    if Pipeline::is_infeasible(failure) {
        return Kind::Infeasible;
    }
    if let Some(error) = failure.downcast_ref() {
        return match error {
            io::Error::Read { .. } | io::Error::Write { .. } => Kind::File,
            io::Error::Setting { .. } => Kind::Usage,
            _ => Kind::Data,
        };
    }
    if let Some(error) = failure.downcast_ref() {
        return match error {
            simulate::Error::Cancelled => Kind::Cancelled,
            simulate::Error::Setting { .. } | simulate::Error::Range { .. } => Kind::Usage,
            _ => Kind::Data,
        };
    }
    if let Some(error) = failure.downcast_ref() {
        return match error {
            realized::Error::Cancelled => Kind::Cancelled,
            realized::Error::Setting { .. } => Kind::Usage,
            _ => Kind::Data,
        };
    }
    let is_usage = matches!(failure.downcast_ref(), Some(scatter::Error::Setting { .. }))
        || matches!(failure.downcast_ref(), Some(forecast::Error::Setting { .. }))
        || matches!(failure.downcast_ref(), Some(risk::Error::Setting { .. }))
        || failure.downcast_ref().is_some_and(mandate::Error::is_usage)
        || matches!(failure.downcast_ref(), Some(optimize::Error::Setting { .. }))
        || matches!(
            failure.downcast_ref(),
            Some(PipelineError::ResampledForecast { .. } | PipelineError::Resamples { .. })
        );
    if is_usage { Kind::Usage } else { Kind::Data }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        Self { kind: kind(&failure), message: failure.to_string() }
    }
}

/// The error of one of the crates, which `?` may turn into an [`Error`].
pub trait LibraryError: std::error::Error + Send + Sync + 'static {}

impl LibraryError for crate::Error {}
impl LibraryError for io::Error {}
impl LibraryError for mandate::Error {}
impl LibraryError for optimize::Error {}
impl LibraryError for realized::Error {}
impl LibraryError for risk::Error {}
impl LibraryError for scatter::Error {}
impl LibraryError for simulate::Error {}
impl LibraryError for PipelineError {}

impl<E: LibraryError> From<E> for Error {
    fn from(error: E) -> Self {
        Failure::from(error).into()
    }
}
