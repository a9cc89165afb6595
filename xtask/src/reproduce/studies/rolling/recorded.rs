//! What the paper printed, and what R's robustbase, corpcor and quadprog gave on the market data.
//!
//! Triples are sample, MCD and shrinkage.

pub struct Segment {
    pub name: &'static str,
    /// The paper's number of firms.
    pub firms: usize,
    pub paper: Figures,
    /// The standard deviation of the risk between the paper's portfolios.
    pub paper_spread: [f64; 3],
    pub independent_short: Figures,
    pub independent_long: Figures,
}

pub struct Figures {
    pub ranks: [f64; 3],
    pub friedman: f64,
    pub risks: [f64; 3],
    pub turnover: Option<[f64; 3]>,
}

pub static SEGMENTS: [Segment; 2] = [
    Segment {
        name: "large",
        firms: 25,
        paper: Figures {
            ranks: [1.95, 2.94, 1.11],
            friedman: 171.78,
            risks: [0.0242, 0.0263, 0.0238],
            turnover: None,
        },
        paper_spread: [0.0026, 0.0030, 0.0024],
        independent_short: Figures {
            ranks: [1.95, 3.00, 1.05],
            friedman: 194.5,
            risks: [0.0484, 0.0592, 0.0473],
            turnover: Some([0.373, 0.783, 0.282]),
        },
        independent_long: Figures {
            ranks: [2.00, 2.86, 1.14],
            friedman: 151.8,
            risks: [0.0479, 0.0538, 0.0472],
            turnover: Some([0.331, 0.554, 0.273]),
        },
    },
    Segment {
        name: "mid",
        firms: 18,
        paper: Figures {
            ranks: [1.80, 2.96, 1.24],
            friedman: 157.73,
            risks: [0.0312, 0.0351, 0.0309],
            turnover: None,
        },
        paper_spread: [0.0028, 0.0033, 0.0028],
        independent_short: Figures {
            ranks: [1.94, 2.98, 1.08],
            friedman: 185.0,
            risks: [0.0603, 0.0706, 0.0590],
            turnover: None,
        },
        independent_long: Figures {
            ranks: [1.70, 2.98, 1.32],
            friedman: 154.1,
            risks: [0.0593, 0.0666, 0.0588],
            turnover: None,
        },
    },
];
