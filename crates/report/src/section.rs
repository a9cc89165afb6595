//! One headed part of a page.

use maud::{Markup, html};

use crate::draw::palette::Palette;
use crate::text::clean;
use crate::{Chart, Table};

#[derive(Clone, Debug)]
enum Block {
    Text(String),
    Table(Table),
    Chart(Chart),
    SideBySide(Vec<Chart>),
}

/// A heading with text, tables and charts under it, in the order added.
#[derive(Clone, Debug)]
#[must_use]
pub struct Section {
    heading: String,
    blocks: Vec<Block>,
}

impl Section {
    /// An empty section.
    pub fn new(heading: impl Into<String>) -> Self {
        Self { heading: heading.into(), blocks: Vec::new() }
    }

    /// Adds a paragraph of plain text.
    pub fn text(self, text: impl Into<String>) -> Self {
        self.with(Block::Text(text.into()))
    }

    /// Adds a table.
    pub fn table(self, table: Table) -> Self {
        self.with(Block::Table(table))
    }

    /// Adds a chart of the page's width.
    pub fn chart(self, chart: impl Into<Chart>) -> Self {
        self.with(Block::Chart(chart.into()))
    }

    /// Adds small charts, two abreast where the screen has room.
    pub fn side_by_side(self, charts: impl IntoIterator<Item = impl Into<Chart>>) -> Self {
        self.with(Block::SideBySide(charts.into_iter().map(Into::into).collect()))
    }

    fn with(mut self, block: Block) -> Self {
        self.blocks.push(block);
        self
    }

    pub(crate) fn charts(&self) -> impl Iterator<Item = &Chart> {
        self.blocks.iter().flat_map(|block| match block {
            Block::Chart(chart) => std::slice::from_ref(chart),
            Block::SideBySide(charts) => charts,
            Block::Text(_) | Block::Table(_) => &[],
        })
    }

    /// `figures` counts the charts of the page so far.
    pub(crate) fn markup(&self, palette: &Palette, figures: &mut usize) -> Markup {
        let mut figure = |chart: &Chart, is_small| {
            *figures += 1;
            chart.figure(*figures, is_small, palette)
        };
        html! {
            section {
                h2 { (clean(&self.heading)) }
                @for block in &self.blocks {
                    @match block {
                        Block::Text(text) => p { (clean(text)) },
                        Block::Table(table) => (table.markup()),
                        Block::Chart(chart) => (figure(chart, false)),
                        Block::SideBySide(charts) => div.pair {
                            @for chart in charts { (figure(chart, true)) }
                        },
                    }
                }
            }
        }
    }
}
