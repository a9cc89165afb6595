//! Why an Arrow file cannot be read.

use polars_arrow_format::ipc::planus;

use crate::Error;
use crate::bytes::columnar::input::Input;
use crate::bytes::guard::guarded;

pub(super) enum Fault {
    /// An offset, a size or a count is impossible.
    Broken,
    Other(Error),
}

impl From<planus::Error> for Fault {
    fn from(_: planus::Error) -> Self {
        Self::Broken
    }
}

impl From<std::num::TryFromIntError> for Fault {
    fn from(_: std::num::TryFromIntError) -> Self {
        Self::Broken
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

/// Runs a step of the reading, and gives its fault the file's name.
pub(super) fn named<T>(input: &Input, step: impl FnOnce() -> Result<T, Fault>) -> Result<T, Error> {
    guarded(step).unwrap_or(Err(Fault::Broken)).map_err(|fault| match fault {
        Fault::Broken => input.damaged("a batch or its description is broken"),
        Fault::Other(error) => error,
    })
}
