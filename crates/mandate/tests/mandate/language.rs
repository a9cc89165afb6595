//! Limits and views in words.

use std::cell::Cell;

use proptest::prelude::*;
use proptest::sample::select;
use robfolio_core::Year;
use robfolio_mandate::{AssetTable, Entry, Error, Expression, Limit, Means, Row, Universe, View};

use crate::support::*;

const NONE: f64 = f64::INFINITY;

fn rows(text: &str) -> Result<Vec<Row>, Error> {
    text.parse::<Limit>()?.rows(&fund())
}

fn dense(row: &Row) -> [f64; 5] {
    ASSETS.map(|asset| row.terms.iter().find(|term| term.0 == asset).map_or(0.0, |term| term.1))
}

#[test]
fn limits_mean_what_they_say() {
    for (text, coefficients, bounds) in [
        ("OIL <= 0.1", [1.0, 0.0, 0.0, 0.0, 0.0], (-NONE, 0.1)),
        ("oil≥7%", [1.0, 0.0, 0.0, 0.0, 0.0], (0.07, NONE)),
        ("0.1 >= OIL", [1.0, 0.0, 0.0, 0.0, 0.0], (-NONE, 0.1)),
        ("OIL - 2 * GAS = 25bp", [1.0, -2.0, 0.0, 0.0, 0.0], (0.0025, 0.0025)),
        ("-OIL+1e-1*GAS<=0", [-1.0, 0.1, 0.0, 0.0, 0.0], (-NONE, 0.0)),
        ("BRK-B <= 0.2", [0.0, 0.0, 1.0, 0.0, 0.0], (-NONE, 0.2)),
        ("BRK-B-OIL <= 0.2", [-1.0, 0.0, 1.0, 0.0, 0.0], (-NONE, 0.2)),
        ("7203 <= 0.2", [0.0, 0.0, 0.0, 1.0, 0.0], (-NONE, 0.2)),
        ("Big Bank + \"7203\" <= 0.2", [0.0, 0.0, 0.0, 1.0, 1.0], (-NONE, 0.2)),
        ("sector:Energy - OIL <= 30%", [0.0, 1.0, 0.0, 0.0, 0.0], (-NONE, 0.3)),
        ("Sector: real estate = 0", [0.0, 0.0, 0.0, 1.0, 0.0], (0.0, 0.0)),
        ("sector:“Real Estate” = 0", [0.0, 0.0, 0.0, 1.0, 0.0], (0.0, 0.0)),
        ("rating:A+ + rating:BBB- >= 0.5", [1.0, 1.0, 1.0, 0.0, 0.0], (0.5, NONE)),
        ("0.9 <= beta <= 1.1", [1.25, 1.5, 0.75, 1.0, 0.5], (0.9, 1.1)),
        ("active sector:Energy >= -0.25", [1.0, 1.0, 0.0, 0.0, 0.0], (0.25, NONE)),
        ("active beta = 0", [1.25, 1.5, 0.75, 1.0, 0.5], (1.09375, 1.09375)),
    ] {
        let rows = rows(text).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(
            (rows.len(), dense(&rows[0]), rows[0].absolute()),
            (1, coefficients, bounds),
            "{text}"
        );
    }
}

#[test]
fn each_binds_every_label_or_asset() {
    let sectors = rows("-0.125 <= active each sector <= 0.125").unwrap();
    let bounds: Vec<_> = sectors.iter().map(|row| (row.name.as_str(), row.absolute())).collect();
    let wanted = [
        ("active sector:Energy", (0.375, 0.625)),
        ("active sector:Banks", (0.25, 0.5)),
        ("active sector:\"Real Estate\"", (0.0, 0.25)),
    ];
    assert_eq!(bounds, wanted);
    let assets = rows("each active asset <= 0.125").unwrap();
    let most: Vec<f64> = assets.iter().map(|row| row.absolute().1).collect();
    assert_eq!(most, [0.25, 0.5, 0.375, 0.25, 0.25]);
}

#[test]
fn faults_are_pointed_at() {
    for (text, is_usage, words) in [
        ("OIL + GAZ <= 0.1", false, &["'GAZ' (character 7)", "did you mean GAS?"][..]),
        ("sector:Enrgy <= 0.1", false, &["'Enrgy' (character 8)", "did you mean Energy?"]),
        ("each sectr <= 0.1", false, &["character 6", "did you mean sector?"]),
        ("Energy <= 0.1", false, &["did you mean sector:Energy?"]),
        ("2 OIL <= 0.1", false, &["did you mean 2 * OIL?"]),
        ("sector <= 0.1", false, &["holds labels", "each sector"]),
        ("each beta <= 0.1", false, &["holds numbers"]),
        ("sector:Energy <= 30", false, &["write 30% or 0.3"]),
        ("OIL", true, &["at its end", "comparison"]),
        ("OIL <=", true, &["at its end", "number is missing"]),
        ("OIL <= 0,3", true, &["decimal point"]),
        ("OIL <= GAS", true, &["names go on the left"]),
        ("OIL != 0.1", true, &["not equal"]),
        ("OIL * GAS <= 0.1", true, &["character 5", "only a number"]),
        ("\"OIL <= 0.1", true, &["never closed"]),
        ("0.3 <= OIL <= 0.1", true, &["no value"]),
        ("OIL <= nan", true, &["not a number"]),
        ("\u{1b}[31m <= 1", false, &["\\u{1b}"]),
    ] {
        let error = rows(text).unwrap_err();
        assert_eq!(error.is_usage(), is_usage, "{error}");
        mentions(error, words);
    }
    for (text, words) in [
        ("OIL <= 0.002", &["one ="][..]),
        ("OIL = 3%", &["3%/yr", "0.03"]),
        ("OIL = 0.002 @ 80", &["character 15", "from 0 to 1"]),
        ("each sector = 0.002", &["only a limit"]),
    ] {
        mentions(text.parse::<View>().unwrap_err(), words);
    }
}

#[test]
fn no_asset_slips_past_a_limit() {
    let assets = names(&["A", "B", "C"]);
    let table = AssetTable::new(["A", "B"]).unwrap().labels("sector", ["Oil", ""]).unwrap();
    let table = table.numbers("Spread (bp)", [0.012, 0.02]).unwrap();
    let refusal = |text: &str, assets: &[String]| {
        text.parse::<Limit>().unwrap().rows(&Universe::new(assets, &table).unwrap()).unwrap_err()
    };
    mentions(refusal("sector:Oil <= 0.5", &assets), &["no sector for B and C"]);
    mentions(refusal("spread <= 150bp", &assets), &["no number", "for C"]);
    mentions(refusal("spread <= 150", &assets[..2]), &["write 150bp"]);
    mentions(refusal("active A <= 0.1", &assets), &["benchmark"]);
}

#[test]
fn an_active_limit_counts_the_benchmark_beyond_the_data() {
    let table =
        AssetTable::new(["A", "B", "X"]).unwrap().labels("sector", ["Oil", "Gas", "Oil"]).unwrap();
    let table = table.numbers("benchmark", [0.25, 0.25, 0.5]).unwrap();
    let universe = Universe::new(&names(&["A", "B"]), &table).unwrap();
    let rows = "active sector:Oil = 0".parse::<Limit>().unwrap().rows(&universe).unwrap();
    assert_eq!(rows[0].absolute(), (0.75, 0.75));
    assert_eq!(universe.benchmark(), Ok(Some(vec![0.5, 0.5])));
}

#[test]
fn any_text_gets_an_answer_or_a_refusal() {
    let words = [
        "OIL",
        "GAS",
        "BRK-B",
        "7203",
        "beta",
        "sector",
        "sector:Energy",
        "rating:A+",
        ":",
        "\"",
        "“",
        "+",
        "-",
        "−",
        "*",
        "2 *",
        "1e",
        "0.5",
        "%",
        "/yr",
        "@",
        "<=",
        "=",
        "≥",
        "!",
        "active ",
        "each ",
        " ",
        " ",
        " + ",
        "é",
        "İ",
        "\u{a0}",
        "\0",
        "1e400",
        "(",
    ];
    let soup = |most| {
        prop::collection::vec(select(words.to_vec()), 0..most).prop_map(|words| words.concat())
    };
    let endings = select(vec![" <= 0.5", " = 0.01", " = 2%/yr @ 0.3", ""]);
    let universe = fund();
    let limits = Cell::new(0);
    let views = Cell::new(0);
    let run = runner(10_000).run(&(soup(6), endings, soup(2)), |(start, ending, rest)| {
        let text = start + ending + &rest;
        let mut refusals = Vec::new();
        match text.parse::<Limit>().and_then(|limit| Ok((limit.rows(&universe)?, limit))) {
            Ok((rows, limit)) => {
                prop_assert_eq!(limit.to_string().parse(), Ok(limit));
                prop_assert!(rows.iter().flat_map(dense).all(f64::is_finite));
                limits.set(limits.get() + 1);
            }
            Err(error) => refusals.push(error),
        }
        let year = Year::new(252.0).ok();
        match text.parse().and_then(|view| Means::default().view(view).resolve(&universe, year)) {
            Ok(_) => views.set(views.get() + 1),
            Err(error) => refusals.push(error),
        }
        for error in refusals {
            prop_assert!(!error.to_string().contains(char::is_control));
            if let Error::Syntax { at: Some(at), .. } | Error::Unresolved { at: Some(at), .. } =
                error
            {
                prop_assert!(text.is_char_boundary(at), "{error}");
            }
        }
        Ok(())
    });
    run.unwrap();
    assert!(limits.get() > 100 && views.get() > 100, "{limits:?} {views:?}");
}

#[test]
fn what_is_built_reads_back_from_its_text() {
    let name = prop_oneof!["[a-c1e][a-c1e\" :*=<@%.+-]{0,5}[a-c1\"+-]", "active|each|7203|1e5"];
    let number = prop_oneof![-9.0..9.0_f64, Just(1.0), Just(-1.0), Just(1e-9)];
    let terms = prop::collection::vec((number.clone(), 0..3_usize, 0..3_usize), 1..5);
    let case = (prop::collection::btree_set(name, 3), terms, number, 0..4, any::<bool>());
    let run = runner(500).run(&case, |(assets, terms, bound, kind, is_active)| {
        let assets: Vec<String> = assets.into_iter().collect();
        let table = AssetTable::new(&assets)?
            .labels("my: group", &assets)?
            .numbers("x-score", [0.5, -2.0, 3.0].map(Entry::from))?
            .numbers("benchmark", [0.5, 0.25, 0.25])?;
        let universe = Universe::new(&assets, &table)?;
        let terms = terms.into_iter().map(|(size, subject, which)| -> Expression {
            size * match subject {
                0 => Expression::asset(&assets[which]),
                1 => Expression::label("my: group", &assets[which]),
                _ => Expression::column("x-score"),
            }
        });
        let sum = terms.reduce(|sum, term| sum + term).unwrap();
        let view = View::new(sum.clone(), bound).per_year().confidence(0.25);
        let limit = match kind {
            0 => Limit::at_most(sum, bound),
            1 => Limit::at_least(sum, bound),
            2 => Limit::between(sum, bound, bound + 0.5),
            _ => Limit::each("my: group", bound, NONE),
        };
        let limit = if is_active { limit.active() } else { limit };
        prop_assert_eq!(
            limit.to_string().parse::<Limit>()?.rows(&universe)?,
            limit.rows(&universe)?
        );
        // Changing both makes the one that was read write itself anew.
        let read = view.to_string().parse::<View>()?;
        prop_assert_eq!(read.active().to_string(), view.active().to_string());
        Ok(())
    });
    run.unwrap();
}

#[test]
fn a_slip_of_the_hand_makes_no_new_label() {
    let labels =
        ["Real Estate", "real  estate", "Real\u{a0}Estate", "Ｒeal Estate", "Real Estate."];
    let table = AssetTable::new(ASSETS).unwrap().labels("sector", labels).unwrap();
    let universe = Universe::new(&names(&ASSETS), &table).unwrap();
    let rows = Limit::each("sector", 0.0, 0.5).rows(&universe).unwrap();
    assert_eq!((rows.len(), dense(&rows[0])), (1, [1.0; 5]));
    mentions(&universe.warnings()[0], &["taken as one sector"]);
}

#[test]
fn a_floor_in_percent_needs_a_column_in_percent() {
    let table = AssetTable::new(ASSETS).unwrap().numbers("yield", [3.0, 2.0, 1.0, 1.0, 0.0]);
    let universe = Universe::new(&names(&ASSETS), &table.unwrap()).unwrap();
    let resolved = |text: &str| text.parse::<Limit>().unwrap().rows(&universe);
    mentions(resolved("yield >= 2%").unwrap_err(), &["no unit", "(%)"]);
    assert!(resolved("yield >= 2").is_ok() && resolved("-5% <= yield <= 5%").is_ok());
}
