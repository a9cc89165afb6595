//! A portfolio by the labels and scores of the asset table.

use std::collections::HashMap;

use super::page::tabulate;
use super::sheet::{Sheet, without_residue};
use super::tree::{Tree, object};
use crate::io::Table;
use crate::mandate::{Breakdown, Exposure, Group, Universe};
use crate::optimize::Portfolio;
use crate::report::{Axis, Bars, Page, Section};

/// A column with more labels than this holds names or codes, not groups to show.
const MOST_LABELS: usize = 30;

pub(crate) struct Composition {
    breakdowns: Vec<Breakdown>,
    exposures: Vec<Exposure>,
    assets: usize,
}

impl Composition {
    pub fn of(portfolio: &Portfolio, universe: &Universe) -> Self {
        let places: HashMap<&String, usize> = portfolio.assets.iter().zip(0..).collect();
        let in_universe = |values: &[f64]| -> Vec<f64> {
            let value = |asset| places.get(asset).map_or(0.0, |&place| values[place]);
            universe.assets().iter().map(value).collect()
        };
        let weights = in_universe(&portfolio.weights);
        Self {
            breakdowns: universe.breakdowns(&weights, &in_universe(&portfolio.risk_contributions)),
            exposures: universe.exposures(&weights),
            assets: weights.len(),
        }
    }

    fn shown(&self) -> impl Iterator<Item = &Breakdown> {
        let groups_assets = |count: usize| count <= MOST_LABELS && count < self.assets.max(4);
        self.breakdowns.iter().filter(move |breakdown| groups_assets(breakdown.groups.len()))
    }

    pub fn tables(&self) -> Vec<Table> {
        self.shown().map(table).chain(self.exposures_table()).collect()
    }

    fn exposures_table(&self) -> Option<Table> {
        let has_benchmark = self.exposures.iter().any(|exposure| exposure.benchmark.is_some());
        let sheet = Sheet::of(&self.exposures)
            .column("score", |exposure| &exposure.column)
            .column("portfolio", |exposure| exposure.value.map(without_residue))
            .when(has_benchmark, |sheet| sheet.column("benchmark", |exposure| exposure.benchmark));
        (!self.exposures.is_empty()).then(|| sheet.table().title("Scores, summed by weight"))
    }

    /// Adds a section, if the table has labels or scores.
    pub fn draw(&self, page: Page) -> Page {
        if self.tables().is_empty() {
            return page;
        }
        let mut section = Section::new("By label and score");
        for breakdown in self.shown() {
            let groups = &breakdown.groups;
            let title = format!("Weight and risk by {}", breakdown.column);
            let bars =
                Bars::new(title, Axis::percent("Share of the portfolio"), groups.iter().map(label))
                    .series("weight", groups.iter().map(|group| group.weight))
                    .series("share of risk", groups.iter().map(|group| group.risk_contribution));
            section = tabulate(section.chart(bars), table(breakdown));
        }
        page.section(self.exposures_table().into_iter().fold(section, tabulate))
    }

    pub fn json(&self) -> Tree<'_> {
        let groups = self.breakdowns.iter().flat_map(|breakdown| {
            breakdown.groups.iter().map(|group| {
                object! {
                    "column" => &*breakdown.column,
                    "label" => group.label.as_deref(),
                    "weight" => group.weight,
                    "risk_contribution" => group.risk_contribution,
                    "benchmark" => group.benchmark,
                }
            })
        });
        object! {
            "breakdowns" => Tree::list(groups),
            "exposures" => Tree::list(self.exposures.iter().map(|exposure| object! {
                "column" => &*exposure.column,
                "value" => exposure.value,
                "benchmark" => exposure.benchmark,
            })),
        }
    }
}

fn label(group: &Group) -> &str {
    group.label.as_deref().unwrap_or("(none)")
}

fn table(breakdown: &Breakdown) -> Table {
    let has_benchmark = breakdown.groups.iter().any(|group| group.benchmark.is_some());
    Sheet::of(&breakdown.groups)
        .column(&breakdown.column, label)
        .percent("weight", |group| group.weight)
        .percent("share of risk", |group| group.risk_contribution)
        .when(has_benchmark, |sheet| {
            let sheet = sheet.percent("benchmark", |group| group.benchmark);
            sheet.percent("active", |group| Some(group.weight - group.benchmark?))
        })
        .table()
}
