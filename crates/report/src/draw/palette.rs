//! Which colour, dash, marker and hatching each series gets.

use std::collections::{HashMap, HashSet};

/// From Okabe and Ito's palette, whose colours stay apart under the common kinds of colour blindness.
const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const DASHES: [Option<&str>; 5] = [None, Some("7 4"), Some("1 4"), Some("9 4 1 4"), Some("14 6")];

/// The look of a series. After six series the colours repeat with another dash, marker and
/// hatching, which makes thirty looks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Style {
    Numbered(usize),
    /// Grey, for what is only context.
    Muted,
}

impl Style {
    pub(crate) fn colour(self) -> &'static str {
        match self {
            Self::Numbered(number) => COLOURS[number % COLOURS.len()],
            Self::Muted => "#8b939c",
        }
    }

    /// How often the colours have come round: 0 for plain lines and fills.
    pub(crate) fn cycle(self) -> usize {
        self.number() / COLOURS.len() % DASHES.len()
    }

    pub(crate) fn dash(self) -> Option<&'static str> {
        DASHES[self.cycle()]
    }

    pub(crate) fn number(self) -> usize {
        match self {
            Self::Numbered(number) => number,
            Self::Muted => 0,
        }
    }
}

/// The style of every series name on a page.
pub(crate) struct Palette {
    numbers: HashMap<String, usize>,
    muted: HashSet<String>,
}

impl Palette {
    /// Gives each name, in order of appearance, the first style that no other name in its charts
    /// has. So a name looks the same everywhere, and unlike its neighbours anywhere. This is greedy
    /// graph colouring. `groups` holds the names of each chart.
    pub(crate) fn new(groups: &[Vec<&str>], muted: &[&str]) -> Self {
        let mut numbers = HashMap::<String, usize>::new();
        for &name in groups.iter().flatten() {
            if !numbers.contains_key(name) {
                let neighbours = groups.iter().filter(|group| group.contains(&name)).flatten();
                let taken: HashSet<_> = neighbours.filter_map(|&name| numbers.get(name)).collect();
                let free = (0..taken.len()).find(|number| !taken.contains(number));
                numbers.insert(name.into(), free.unwrap_or(taken.len()));
            }
        }
        Self { numbers, muted: muted.iter().map(|&name| name.into()).collect() }
    }

    /// Whether `name` is a series of the page, in colour or in grey.
    pub(crate) fn knows(&self, name: &str) -> bool {
        self.numbers.contains_key(name) || self.muted.contains(name)
    }

    /// The style of `name`; grey if it is not a series.
    pub(crate) fn style(&self, name: &str) -> Style {
        self.numbers.get(name).map_or(Style::Muted, |&number| Style::Numbered(number))
    }
}
