//! Limits that scale a strategy by its own record.
