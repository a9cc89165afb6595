//! The self-contained HTML page.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::chart::shared_palette;
use crate::text::{clean, prose};
use crate::{Chart, Section};

/// Browsers are told to run no script and fetch nothing, whatever the page holds.
const CONTENT_SECURITY_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";
/// Further warnings are folded, so that they do not push the charts out of sight.
const MOST_OPEN_WARNINGS: usize = 5;

/// A report: the title, the finding, key figures, settings and warnings, then the sections.
///
/// A series keeps its colour, dash and marker in all charts of the page. All text is plain text.
#[derive(Clone, Debug)]
#[must_use]
pub struct Page {
    title: String,
    subtitle: String,
    findings: Vec<String>,
    figures: Vec<(String, String)>,
    settings: Vec<(String, String)>,
    warnings: Vec<String>,
    sections: Vec<Section>,
}

impl Page {
    /// An empty page.
    pub fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            subtitle: String::new(),
            findings: Vec::new(),
            figures: Vec::new(),
            settings: Vec::new(),
            warnings: Vec::new(),
            sections: Vec::new(),
        }
    }

    /// A line under the title, such as the data that were used.
    pub fn subtitle(mut self, subtitle: impl Into<String>) -> Self {
        self.subtitle = subtitle.into();
        self
    }

    /// Adds a paragraph to the finding. The first is set large.
    pub fn finding(mut self, text: impl Into<String>) -> Self {
        self.findings.push(text.into());
        self
    }

    /// Adds a key figure under the finding.
    pub fn key_figure(mut self, label: impl Into<String>, value: impl Into<String>) -> Self {
        self.figures.push((label.into(), value.into()));
        self
    }

    /// Adds a setting that the result depends on.
    pub fn setting(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.settings.push((name.into(), value.into()));
        self
    }

    /// Adds warnings.
    pub fn warnings(mut self, warnings: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.warnings.extend(warnings.into_iter().map(Into::into));
        self
    }

    /// Adds a section.
    pub fn section(mut self, section: Section) -> Self {
        self.sections.push(section);
        self
    }

    /// The charts with their titles, from which the manual takes its pictures.
    #[doc(hidden)]
    pub fn charts(&self) -> impl Iterator<Item = (&str, &Chart)> {
        self.sections.iter().flat_map(Section::charts).map(|chart| (chart.title(), chart))
    }

    /// The page as one HTML file, which needs no script and no network.
    pub fn to_html(&self) -> String {
        let palette = shared_palette(self.sections.iter().flat_map(Section::charts));
        let mut figures = 0;
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta http-equiv="Content-Security-Policy" content=(CONTENT_SECURITY_POLICY);
                    title { (clean(&self.title)) }
                    style { (PreEscaped(include_str!("page.css"))) }
                }
                body {
                    main {
                        (self.lead())
                        (self.warning_list())
                        @for section in &self.sections { (section.markup(&palette, &mut figures)) }
                    }
                    footer { "Made with robfolio " (env!("CARGO_PKG_VERSION")) }
                }
            }
        };
        page.into_string() + "\n"
    }

    /// What stands above the warnings: the title, the finding, the key figures and the settings.
    fn lead(&self) -> Markup {
        html! {
            header {
                h1 { (clean(&self.title)) }
                @if !self.subtitle.is_empty() { p.subtitle { (prose(&self.subtitle)) } }
            }
            @if !self.findings.is_empty() {
                div.finding { @for text in &self.findings { p { (prose(text)) } } }
            }
            (definitions("figures", &self.figures))
            (definitions("settings", &self.settings))
        }
    }

    fn warning_list(&self) -> Markup {
        let (open, folded) = self.warnings.split_at(self.warnings.len().min(MOST_OPEN_WARNINGS));
        let list = |texts: &[String]| html! { ul { @for text in texts { li { (clean(text)) } } } };
        html! {
            @if !open.is_empty() {
                aside.warnings {
                    h2 { "Warnings" }
                    (list(open))
                    @if !folded.is_empty() {
                        details { summary { (folded.len()) " more" } (list(folded)) }
                    }
                }
            }
        }
    }
}

fn definitions(class: &str, pairs: &[(String, String)]) -> Markup {
    html! {
        @if !pairs.is_empty() {
            dl class=(class) aria-label=(class) {
                @for (name, value) in pairs { div { dt { (clean(name)) } dd { (clean(value)) } } }
            }
        }
    }
}
