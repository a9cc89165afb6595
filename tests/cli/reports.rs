//! The pages that `--report` writes.

use crate::support::{FX, Folder, items};

/// Runs a command and gives its page, which must be sound whatever the data.
fn page(folder: &Folder, line: &str) -> String {
    folder.run(&format!("{line} --report page.html"));
    let page = folder.read("page.html");
    for flaw in ["NaN", "<script", "<img", "<link", "href=", "src="] {
        assert!(!page.contains(flaw), "{line}: the page has {flaw}");
    }
    assert!(page.split(|c: char| !c.is_alphabetic()).all(|word| word != "inf"), "{line}");
    assert!(page.contains("<svg") && page.ends_with("</html>\n"), "{line}");
    assert!(page.len() < 5_000_000, "{line}: {} bytes", page.len());
    page
}

/// The chart whose title starts so.
#[track_caller]
fn chart<'a>(page: &'a str, title: &str) -> &'a str {
    let found = page.split_once(&format!("<figcaption>{title}"));
    let (_, rest) = found.unwrap_or_else(|| panic!("no chart '{title}'"));
    rest.split_once("</figure>").unwrap().0
}

/// The colour of a named line.
fn colour<'a>(chart: &'a str, name: &str) -> &'a str {
    let (_, line) = chart.split_once(&format!("<title>{name}</title>")).unwrap();
    &line.split_once("stroke=\"").unwrap().1[..7]
}

/// Undated returns of no pattern, under these column heads.
fn returns(heads: &str, rows: usize) -> String {
    let mut stream = robfolio::Stream::new(0, 0);
    let mut cell = |_| format!("{:.5}", 0.04 * stream.uniform() - 0.02);
    let lines = (0..rows).map(|_| heads.split(',').map(&mut cell).collect::<Vec<_>>().join(","));
    format!("{heads}\n{}\n", lines.collect::<Vec<_>>().join("\n"))
}

#[test]
fn each_command_draws_its_charts() {
    let folder = Folder::new();
    folder.write("held.csv", "asset,weight\nUSD,0.5\nGBP,0.5\n");
    let cases = [
        ("inspect", "Each asset from|Returns of each"),
        ("estimate", "Distance against|Distances over|Returns of each|Tolerance ellipses"),
        ("estimate -e ogk", "Correlations by sample|Correlations by ogk"),
        ("optimize --holdings held.csv", "Weights and risk|Trades|The portfolio among"),
        ("frontier -e sample,mcd", "The frontier and the assets|Weights along"),
        (
            "backtest --window 60",
            "Growth|Drawdown|Volatility over|Is it more|Turnover|Weights held",
        ),
    ];
    for (command, titles) in cases {
        let page = page(&folder, &format!("{command} {FX}"));
        for title in titles.split('|') {
            assert!(chart(&page, title).contains("<path"), "{command}: {title} is empty");
        }
    }
}

#[test]
fn the_day_that_the_franc_was_freed_is_dated() {
    let page = page(&Folder::new(), &format!("estimate {FX}"));
    for title in ["Distance against", "Distances over"] {
        let chart = chart(&page, title);
        assert!(chart.contains(">2015-01-15<") && chart.contains(">cutoff<"), "{title}");
    }
}

#[test]
fn a_page_names_its_files_but_not_their_folders() {
    let folder = Folder::new();
    folder.write("private/prices.csv", folder.run("simulate"));
    let page = page(&folder, "optimize private/prices.csv");
    assert!(page.contains("prices.csv") && !page.contains("private"));
}

#[test]
fn strategies_keep_their_colours_and_gaps_are_annualised() {
    let (folder, line) = (Folder::new(), format!("backtest {FX} -e sample,ogk --window 60"));
    let (page, json) = (page(&folder, &line), folder.json(&line));
    let names = items(&json["strategies"]).iter().map(|one| one["name"].as_str().unwrap());
    let colours =
        |title| Vec::from_iter(names.clone().map(|name| colour(chart(&page, title), name)));
    let growth = colours("Growth");
    assert!(growth[0] != growth[1] && growth[1] != growth[2] && growth[0] != growth[2]);
    for title in ["Drawdown", "Volatility over", "Turnover"] {
        assert_eq!(colours(title), growth, "{title}");
    }

    let volatilities = items(&json["strategies"]).iter().map(|s| s["volatility"].as_f64().unwrap());
    let widest = volatilities.clone().fold(0.0, f64::max) - volatilities.fold(1.0, f64::min);
    let wanted = 100.0 * widest * 252f64.sqrt();
    let texts = chart(&page, "Is it more").split('>').filter_map(|text| text.split_once("%<"));
    let mut written = texts.filter_map(|(number, _)| number.parse::<f64>().ok());
    assert!(written.any(|value| (value / wanted - 1.0).abs() < 0.005), "no bar of {wanted}%");
}

#[test]
fn a_merged_study_has_the_page_of_the_whole() {
    let folder = Folder::new();
    let cases = [
        ("random-portfolios --portfolios 4 --size 3 --window 60 -e sample,ogk", "Rank by", "alike"),
        (
            "exceedance --samples 4 --resamples 20 --max-risk 0.006,0.008",
            "How often",
            "5% promised",
        ),
        ("exceedance --samples 4 --resamples 20 --max-risk 0.008", "How often", "5% promised"),
        ("utility --samples 4 --resamples 20", "Gain over", "chance"),
        ("contamination --samples 4 -e sample,ogk", "Outliers:", "Shape bias"),
    ];
    for (study, title, text) in cases {
        let line = format!("study {study} {FX}");
        let whole = page(&folder, &line);
        assert!(chart(&whole, title).contains(text), "{study}");
        folder.run(&format!("{line} --range 0..1 -o a.json"));
        folder.run(&format!("{line} --range 1..4 -o b.json"));
        assert!(page(&folder, "merge b.json a.json") == whole, "{study}");
    }
}

#[test]
fn intraday_pages_mark_jumps_and_take_a_single_day() {
    let folder = Folder::new();
    let simulate = "simulate --market jump-diffusion --asset-count 2 --jump-rate 1";
    folder.run(&format!("{simulate} --periods 20 -o bars.csv"));
    let robust = page(&folder, "realized bars.csv --measure rowcov-mcd");
    for name in ["rcov", "rowcov-mcd", "day with a jump"] {
        assert!(chart(&robust, "The average asset").contains(&format!(">{name}</text>")), "{name}");
    }
    let backtest = page(&folder, "backtest bars.csv -e rcov --window 5 --every 1");
    assert!(chart(&backtest, "Each day").contains("rcov/min-variance"));
    folder.run(&format!("{simulate} --periods 1 -o day.csv"));
    for measure in ["rcov", "bipower", "rowcov-mcd"] {
        let day = page(&folder, &format!("realized day.csv --measure {measure}"));
        assert!(!day.contains("No data to draw"), "{measure}");
    }
}

#[test]
fn undated_data_of_one_asset_or_with_markup_in_names_give_sound_pages() {
    let folder = Folder::new();
    for heads in ["<script>", "<script>,</svg><img src>,a&b"] {
        folder.write("r.csv", returns(heads, 60));
        for command in ["inspect", "estimate", "optimize", "frontier", "backtest --window 30"] {
            let page = page(&folder, &format!("{command} r.csv --input returns"));
            assert!(page.contains("&lt;script&gt;"), "{command}");
            assert!(!page.contains("No data to draw") && !page.contains("1970"), "{command}");
        }
    }
}

#[test]
fn too_few_rows_give_sound_pages() {
    let folder = Folder::new();
    folder.write("r.csv", returns("a,b,c,d,e,f", 5));
    let singular = page(&folder, "estimate r.csv --input returns -e sample");
    assert!(singular.contains("singular") && !singular.contains("Distances over"));
    let one_period = page(&folder, "backtest r.csv --input returns --window 4");
    assert!(chart(&one_period, "Growth").contains("<path"));
    folder.write("p.csv", "date,a,b\n2020-01-02,10,20\n");
    assert!(!page(&folder, "inspect p.csv").contains("No data to draw"));
}

#[test]
fn a_strategy_that_never_traded_is_explained_and_not_drawn() {
    let page = page(&Folder::new(), &format!("backtest {FX} -e mcd,shrinkage --window 4"));
    let (_, failures) = page.split_once("Windows that could not be solved").unwrap();
    assert!(failures.contains("mcd/min-variance"));
    let growth = chart(&page, "Growth");
    assert!(growth.contains("shrinkage/min-variance") && !growth.contains("mcd/"));
}

#[test]
fn equal_weights_stay_grey_as_the_only_bar() {
    let page = page(&Folder::new(), "backtest --example fx --from 2016");
    assert!(page.contains("behind shrinkage/min-variance in volatility"));
    let grey = format!("fill=\"{}\"", colour(chart(&page, "Growth"), "equal"));
    assert!(chart(&page, "Is it more").contains(&grey));
}

#[test]
fn wide_and_long_data_stay_small_enough_to_send() {
    let folder = Folder::new();
    for size in ["--asset-count 471 --periods 80", "--asset-count 15 --periods 5000"] {
        folder.run(&format!("simulate {size} -o p.csv"));
        for command in
            ["inspect", "estimate -e shrinkage", "backtest -m erc --window 60 --every 50"]
        {
            assert!(page(&folder, &format!("{command} p.csv")).len() < 2_000_000, "{command}");
        }
    }
}
