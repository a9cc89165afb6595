//! Reads price files as vendors and spreadsheets write them, and writes tables.
