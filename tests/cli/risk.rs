//! The risk of what is held.
