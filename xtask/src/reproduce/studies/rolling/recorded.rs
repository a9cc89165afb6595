//! What the paper printed.
//!
//! Triples are sample, MCD and shrinkage.

pub struct Segment {
    pub name: &'static str,
    /// The paper's number of firms.
    pub firms: usize,
    pub paper: Figures,
    /// The standard deviation of the risk between the paper's portfolios.
    pub paper_spread: [f64; 3],
}

pub struct Figures {
    pub ranks: [f64; 3],
    pub friedman: f64,
    pub risks: [f64; 3],
}

pub static SEGMENTS: [Segment; 2] = [
    Segment {
        name: "large",
        firms: 25,
        paper: Figures {
            ranks: [1.95, 2.94, 1.11],
            friedman: 171.78,
            risks: [0.0242, 0.0263, 0.0238],
        },
        paper_spread: [0.0026, 0.0030, 0.0024],
    },
    Segment {
        name: "mid",
        firms: 18,
        paper: Figures {
            ranks: [1.80, 2.96, 1.24],
            friedman: 157.73,
            risks: [0.0312, 0.0351, 0.0309],
        },
        paper_spread: [0.0028, 0.0033, 0.0028],
    },
];
