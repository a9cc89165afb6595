//! The crate as its users call it. One program, since linking is most of a test's cost.

mod clocks;
mod columns;
mod damage;
mod dates;
mod dialects;
mod forms;
mod holdings;
mod impostors;
mod joins;
mod large;
mod layouts;
mod limits;
mod mistakes;
mod output;
mod packages;
mod pages;
mod sheets;
mod side_files;
mod soundness;
mod streams;
mod support;
mod tables;
mod terminals;
mod vendors;
