//! One column of an asset table.

use std::collections::HashMap;

use super::entry::Entry;
use super::known::Known;
use crate::names::folded;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Column {
    pub heading: String,
    pub known: Option<Known>,
    /// One for each row of the table.
    pub entries: Vec<Entry>,
}

/// The rows that share a label.
pub(crate) struct Labelled<'a> {
    /// As it is first spelled.
    pub label: &'a str,
    pub rows: Vec<usize>,
}

impl Column {
    /// Whether most of its cells are numbers. Any others are then mistakes.
    pub fn is_numeric(&self) -> bool {
        let numbers = self.entries.iter().filter(|entry| entry.number.is_some()).count();
        numbers > self.entries.iter().filter(|entry| entry.is_text()).count()
    }

    /// Whether it can sort the assets into groups: text can, and so can whole numbers, as codes.
    pub fn has_labels(&self) -> bool {
        let mut numbers = self.entries.iter().filter_map(|entry| entry.number);
        !self.is_numeric() || numbers.all(|code| code.fract() == 0.0)
    }

    /// `%` or `bp`, if the heading or the cells are written in one.
    pub fn unit(&self) -> Option<&'static str> {
        let heading = folded(&self.heading);
        let mut words = heading.split(|letter: char| !letter.is_alphanumeric()).skip(1);
        let is_written = |unit: &str| self.entries.iter().any(|entry| entry.text.contains(unit));
        if heading.contains('%') || is_written("%") {
            Some("%")
        } else {
            (words.any(|word| ["bp", "bps"].contains(&word)) || is_written("bp")).then_some("bp")
        }
    }

    /// The size of its largest number.
    pub fn largest(&self) -> f64 {
        self.entries.iter().filter_map(|entry| entry.number).map(f64::abs).fold(0.0, f64::max)
    }

    /// The labels in order of appearance. `Energy` and `energy` are one label, or else a slip of
    /// the hand would let an asset past its sector's limit.
    pub fn groups(&self) -> Vec<Labelled<'_>> {
        let mut groups: Vec<Labelled> = Vec::new();
        let mut places = HashMap::new();
        for (row, entry) in self.entries.iter().enumerate() {
            let Some(label) = entry.label() else { continue };
            let place = *places.entry(folded(label)).or_insert(groups.len());
            if place == groups.len() {
                groups.push(Labelled { label, rows: Vec::new() });
            }
            groups[place].rows.push(row);
        }
        groups
    }
}
