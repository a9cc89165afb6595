//! Helpers that the robfolio crates share. They are no part of the public interface, may change in
//! any release, and trust their callers for shapes.

pub mod distributions;
pub mod linalg;
pub mod summary;
pub mod text;
