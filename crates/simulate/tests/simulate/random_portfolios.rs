//! The random-portfolios study is a backtest per portfolio, ranked.

use robfolio_core::faer::Mat;
use robfolio_core::internal::summary;
use robfolio_core::{EqualWeights, Panel, Silent};
use robfolio_simulate::{Backtest, RandomPortfolios};

use crate::common::{Rule, close, refused, returns, says};

fn backtest() -> Backtest {
    Backtest::new().window(20).every(10).cost(0.002)
}

fn study() -> RandomPortfolios {
    RandomPortfolios::new().backtest(backtest()).size(2).portfolios(30)
}

#[test]
fn each_portfolio_has_the_figures_of_its_own_backtest() {
    let (panel, rule) = (Panel::from(returns(6, 100, 0)), Rule::min_variance());
    let result = study().run(&panel, &[&rule], &Silent).unwrap();
    let mut turnovers = Vec::new();
    for portfolio in &result.portfolios {
        let own = panel.select_columns(&portfolio.columns).unwrap();
        let alone = backtest().run(&own, &[&rule], &Silent).unwrap().strategies.remove(0);
        let figures = portfolio.strategies[0];
        assert_eq!(figures.volatility, summary::standard_deviation(&alone.holding_returns));
        assert_eq!(figures.net_mean_return, summary::mean(&alone.net_holding_returns));
        turnovers.push(alone.metrics.unwrap().turnover);
    }
    let (row, error) =
        (&result.strategies[0], summary::standard_deviation(&turnovers) / 30f64.sqrt());
    close(row.mean_turnover.value, summary::mean(&turnovers), 1e-14);
    close(row.mean_turnover.error.unwrap(), error, 1e-14);
    assert_eq!((row.windows, row.failed_windows, result.friedman), (240, 0, None));
    assert!((0..6).all(|column| result.portfolios.iter().any(|one| one.columns.contains(&column))));
}

#[test]
fn less_risk_ranks_first_and_rounding_is_a_tie() {
    let (nearly, half) = (Rule::fixed(&[0.5 + 1e-14, 0.5]), Rule::fixed(&[0.25, 0.25]));
    let result = study().run(&returns(6, 100, 0).into(), &[&EqualWeights, &half, &nearly], &Silent);
    let result = result.unwrap();
    assert_eq!([0, 1, 2].map(|place| result.strategies[place].mean_rank.value), [2.5, 1.0, 2.5]);
    // Full agreement gives n(k − 1).
    close(result.friedman.unwrap().statistic, 60.0, 1e-12);
}

#[test]
fn idle_cash_never_wins() {
    let panel = Panel::from(returns(4, 100, 0));
    let picky = Rule::new(|decision, carry| match decision.window.assets()[0].as_str() {
        "A1" => Err("the fit is exact".into()),
        _ => robfolio_core::Strategy::target(&EqualWeights, decision, carry),
    });
    let result = study().run(&panel, &[&EqualWeights, &picky], &Silent).unwrap();
    assert!(result.portfolios.iter().all(|portfolio| portfolio.columns[0] > 0));
    assert_eq!(result.strategies[1].mean_rank.value, 1.5);
    says(&result.warnings, &format!("only the {} of 30 portfolios", result.portfolios.len()));
    refused(study().size(4).run(&panel, &[&EqualWeights, &picky], &Silent), "the fit is exact");
}

#[test]
fn portfolios_of_young_assets_are_left_out_and_bad_settings_named() {
    let full = returns(3, 100, 0);
    let values =
        Mat::from_fn(100, 3, |t, j| if j > 0 && t < 90 { f64::NAN } else { full.column(j)[t] });
    let panel = Panel::new(full.assets(), values).unwrap();
    let run = |study: RandomPortfolios| study.run(&panel, &[&EqualWeights], &Silent);
    says(&run(study()).unwrap().warnings, "no asset has more than 10");
    refused(run(study().size(4)), "`size` must be from 1 to 3");
    refused(run(study().portfolios(0)), "`portfolios`");
    refused(run(study().backtest(backtest().every(500))), "one holding period");
}
