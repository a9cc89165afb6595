//! Portfolio constraints and allocators: classical, chance-constrained and robust.
