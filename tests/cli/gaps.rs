//! Histories with holes and bad cells.
