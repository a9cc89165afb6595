//! The allocators alone, on moments and resamples that are made beforehand.

use criterion::{BenchmarkId, Criterion};
use robfolio_core::{Moments, Returns};
use robfolio_optimize::{
    Allocator, Chance, Constraints, Erc, Frontier, HistoricalVar, Hrp, InverseVolatility, Limit,
    LinearLimit, MaxDiversification, MaxReturn, MinCvar, MinTracking, MinVariance, Predictable,
    Problem, Resampled, Robust, TradingCosts, Uncertainty, Utility,
};
use robfolio_simulate::{Market, Resampler};

fn returns(rows: usize, assets: usize) -> Returns {
    Market::new().asset_count(assets).periods(rows).run().unwrap().returns
}

/// A cap that binds and can be met.
fn cap(problem: &Problem<'_>) -> f64 {
    1.4 * MinVariance::new().allocate(problem).unwrap().volatility
}

fn time(criterion: &mut Criterion, name: &str, allocator: &dyn Allocator, problem: &Problem<'_>) {
    let id = BenchmarkId::from_parameter(problem.moments.assets().len());
    let mut group = criterion.benchmark_group(name);
    group.sample_size(10).bench_function(id, |b| b.iter(|| allocator.allocate(problem).unwrap()));
}

fn from_moments(criterion: &mut Criterion) {
    for assets in [5, 20, 100, 471] {
        let moments = Moments::sample(&returns(1440, assets));
        let problem = Problem::new(&moments);
        let within = MaxReturn::new(Limit::Volatility(cap(&problem)));
        time(criterion, "min-variance", &MinVariance::new(), &problem);
        time(criterion, "erc", &Erc::new(), &problem);
        time(criterion, "max-return", &within, &problem);
        time(criterion, "hrp", &Hrp::new(), &problem);
        time(criterion, "inverse-volatility", &InverseVolatility::new(), &problem);
        time(criterion, "max-diversification", &MaxDiversification::new(), &problem);

        let held = vec![1.0 / assets as f64; assets];
        let slow = Constraints::new().max_turnover(0.2);
        let traded = problem.constraints(&slow).holdings(&held);
        time(criterion, "min-variance-turnover", &MinVariance::new(), &traded);

        let id = BenchmarkId::from_parameter(assets);
        let mut group = criterion.benchmark_group("frontier");
        group.bench_function(id, |b| b.iter(|| Frontier::new().run(&problem).unwrap()));
    }
}

/// Ten sectors, and a benchmark of equal weights that is also what is held.
fn under_mandates(criterion: &mut Criterion) {
    for assets in [20, 100, 471] {
        let moments = Moments::sample(&returns(1440, assets));
        let names = moments.assets();
        let even = 1.0 / assets as f64;
        let held = vec![even; assets];
        let mut fund = Constraints::new().benchmark(names.iter().map(|name| (name, even)));
        for sector in 0..10 {
            let members = names.iter().skip(sector).step_by(10).map(|name| (name, 1.0));
            fund = fund.limit(LinearLimit::new(format!("sector {sector}"), members).at_most(0.15));
        }
        let long_short = fund.clone().allow_short(true).min_weight(-0.05).max_weight(0.1);
        let costs = TradingCosts::new(0.001).horizon(21.0);
        let cases: [(&str, &dyn Allocator, Constraints); 4] = [
            (
                "utility-130-30",
                &Utility::new().risk_aversion(10.0),
                long_short.max_gross(1.6).costs(costs),
            ),
            ("erc-capped", &Erc::new(), fund.clone().max_weight(1.1 * even)),
            ("min-tracking-15-names", &MinTracking::new(), fund.clone().max_assets(15)),
            ("max-return-tracking", &MaxReturn::tracking(), fund.max_tracking_error(0.001)),
        ];
        for (name, allocator, constraints) in cases {
            let problem = Problem::new(&moments).constraints(&constraints).holdings(&held);
            time(criterion, name, allocator, &problem);
        }
    }
}

fn long_tails(criterion: &mut Criterion) {
    for (rows, assets) in [(3500, 74), (1440, 471)] {
        let returns = returns(rows, assets);
        let moments = Moments::sample(&returns);
        time(criterion, "min-cvar", &MinCvar::new(), &Problem::new(&moments).returns(&returns));
    }
}

/// 200 rows of 20 assets, and 100 resamples of which `chance` drops 5.
fn from_samples(criterion: &mut Criterion) {
    let returns = returns(200, 20);
    let drawn = Resampler::new().fit(&returns).unwrap();
    let resamples: Vec<_> = (0..100).map(|j| Moments::sample(&drawn.get(j).unwrap())).collect();
    let moments = Moments::sample(&returns);
    let problem = Problem::new(&moments).returns(&returns).resamples(&resamples);
    let cap = cap(&problem);
    let limit = Limit::Volatility(cap);
    let allocators: [(&str, &dyn Allocator); 9] = [
        ("chance", &Chance::new(limit)),
        ("chance-all-cones", &Chance::new(limit).all_cones(true)),
        ("chance-utility", &Chance::utility(10.0)),
        ("resampled", &Resampled::new(limit)),
        ("robust-box", &Robust::new(1.2 * cap).uncertainty(Uncertainty::Box)),
        ("min-cvar", &MinCvar::new()),
        ("historical-var", &HistoricalVar::new(1.6 * cap)),
        ("historical-var-exact", &HistoricalVar::new(1.6 * cap).exact(true)),
        ("predictable", &Predictable::new()),
    ];
    for (name, allocator) in allocators {
        time(criterion, name, allocator, &problem);
    }
}

fn main() {
    // Peers run on one thread, so these do too.
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let mut criterion = Criterion::default().configure_from_args();
    from_moments(&mut criterion);
    under_mandates(&mut criterion);
    from_samples(&mut criterion);
    long_tails(&mut criterion);
    criterion.final_summary();
}
