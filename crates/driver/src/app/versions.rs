//! The versions of what users store. Every later release must read each of them.

/// That of JSON results and of saved parts of studies, and of a configuration that names none.
pub(super) const FORMAT_VERSION: u32 = 1;

/// From this version of a configuration, its `window` limits single fits too. It is the latest.
pub(super) const WINDOWED_FITS_VERSION: u32 = 2;
