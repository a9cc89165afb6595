//! Mandates in combination with the other features.
