//! The guard of a run: from the options to a limit that scales any strategy into cash.
