//! Options whose size suggests another unit than the one that they are taken in.
//!
//! A yearly rate given per day, or a percent given as a fraction, breaks no rule. The limit just
//! never binds, or the Sharpe ratio is absurd, so only a warning can catch it.

use robfolio_core::internal::{summary, text};

use super::options::{Amount, Options, Scaling, Setting};
use super::output::percent;
use crate::Panel;

/// More than this a year is no risk-free rate, and no return to insist on.
const HIGHEST_RATE: f64 = 0.2;
const HIGHEST_RETURN: f64 = 1.0;

/// Nobody sets a cap above this volatility a year, unless the assets are as wild.
const HIGHEST_VOLATILITY: f64 = 1.0;

/// Five times the portfolio's value is no limit on one position, also with short sales.
const LARGEST_POSITION: f64 = 5.0;

/// A cost from which 0.05 more likely means 0.05%.
const DEAREST_TRADE: f64 = 0.05;

/// A warning that an option looks yearly, or like a percent.
pub(super) struct Doubt {
    /// The option's name.
    pub option: &'static str,
    pub warning: String,
}

/// The doubts about all options, given the data. Without rows, the panel only names the assets.
pub(super) fn doubts(options: &Options, panel: &Panel, has_rows: bool) -> Vec<Doubt> {
    let periods = panel.periods_per_year();
    let mut doubts = Vec::new();
    for (option, setting, highest) in [
        ("risk-free", &options.risk_free, HIGHEST_RATE),
        ("min-return", &options.min_return, HIGHEST_RETURN),
        ("cash-rate", &options.cash_rate, HIGHEST_RATE),
        ("borrow-fee", &options.borrow_fee, HIGHEST_RATE),
    ] {
        if let Some(warning) = doubtful_rate(setting, highest, periods) {
            doubts.push(Doubt { option, warning });
        }
    }
    if has_rows {
        doubts.extend(doubtful_risks(options, panel));
    }
    doubts.extend(doubtful_shares(options));
    doubts
}

fn doubtful_rate(setting: &Setting<Amount>, highest: f64, periods: Option<f64>) -> Option<String> {
    let amount = *setting.peek()?;
    let label = setting.label();
    if amount.is_yearly {
        return like_percent_a_year(&label, amount);
    }
    let value = text::number(amount.value);
    let advice = yearly_advice(amount.value);
    match periods {
        Some(periods) if amount.value.abs() * periods > highest => Some(format!(
            "{label} {value} is per period, which makes {} a year; {advice}",
            percent(amount.value * periods)
        )),
        // Without dates, only a figure that no period up to a month would have.
        None if amount.value.abs() * 12.0 > highest => {
            Some(format!("{label} {value} is per period; {advice}, with `periods_per_year`"))
        }
        _ => None,
    }
}

/// `4/yr` is 400% a year.
fn like_percent_a_year(label: &str, amount: Amount) -> Option<String> {
    let value = text::number(amount.value);
    (amount.value.abs() >= 2.0).then(|| {
        format!("{label} is {} a year; for {value}%, write {value}%/yr", percent(amount.value))
    })
}

fn yearly_advice(value: f64) -> String {
    let percents = if value.abs() >= 1.0 { value } else { 100.0 * value };
    format!("for a yearly figure, write {}%/yr", (percents * 1e6).round() / 1e6)
}

fn doubtful_risks(options: &Options, panel: &Panel) -> Vec<Doubt> {
    let mut caps =
        Vec::from_iter(options.max_risk.peek().into_iter().flatten().map(|&cap| ("max-risk", cap)));
    for (option, setting) in [
        ("guard-risk", &options.guard_risk),
        ("target-risk", &options.target_risk),
        ("max-tracking-error", &options.max_tracking_error),
    ] {
        caps.extend(setting.peek().map(|&cap| (option, cap)));
    }
    let mut losses =
        Vec::from_iter(options.max_var.peek().into_iter().flatten().map(|&loss| ("max-var", loss)));
    losses.extend(options.guard_var.peek().map(|&loss| ("guard-var", loss)));
    if caps.is_empty() && losses.is_empty() {
        return Vec::new();
    }

    let volatility = |column: usize| {
        let known = panel.column(column).iter().copied().filter(|value| !value.is_nan());
        summary::standard_deviation(&known.collect::<Vec<f64>>())
    };
    let mut volatilities: Vec<f64> = (0..panel.assets().len()).map(volatility).collect();
    let greatest = summary::quantile(&mut volatilities, 1.0);
    let usual = summary::median(&mut volatilities);
    let year = panel.periods_per_year().and_then(|periods| crate::Year::new(periods).ok());
    // One asset with a wrong price must not excuse a cap that is far above all others.
    let wild = year.map_or(f64::INFINITY, |year| {
        Scaling::Volatility.per_period(HIGHEST_VOLATILITY, year).max(2.0 * usual)
    });

    let mut doubts = Vec::new();
    for (option, cap) in caps {
        let label = text::setting(option);
        let warning = if cap.is_yearly {
            like_percent_a_year(&label, cap)
        } else {
            (cap.value > greatest.min(wild)).then(|| {
                format!(
                    "{label} {} is per period, in which the median asset has a volatility of {}, \
                     so it will hardly bind; {}",
                    text::number(cap.value),
                    text::number(usual),
                    yearly_advice(cap.value)
                )
            })
        };
        doubts.extend(warning.map(|warning| Doubt { option, warning }));
    }
    // No tail that a value at risk is quoted for lies four volatilities out.
    for (option, loss) in losses {
        if loss > 4.0 * greatest.min(wild) {
            let warning = format!(
                "{} {} is a loss in one period, as a fraction, and the median asset has a \
                 volatility of {}, so it will hardly bind; it may be yearly, or a percent",
                text::setting(option),
                text::number(loss),
                text::number(usual)
            );
            doubts.push(Doubt { option, warning });
        }
    }
    doubts
}

/// Shares of the portfolio's value that look like percents.
fn doubtful_shares(options: &Options) -> Vec<Doubt> {
    let is_short = options.allow_short.peek() == Some(&true);
    let position = if is_short { LARGEST_POSITION } else { 1.0 };
    let mut doubts = Vec::new();
    for (option, setting, largest) in [
        ("max-weight", &options.max_weight, position),
        ("min-weight", &options.min_weight, LARGEST_POSITION),
        ("max-turnover", &options.max_turnover, 2.0 * position),
        ("min-position", &options.min_position, 1.0),
        ("max-gross", &options.max_gross, 4.0 * LARGEST_POSITION),
        ("cost", &options.cost, DEAREST_TRADE.next_down()),
    ] {
        if let Some(&share) = setting.peek().filter(|share| share.abs() > largest) {
            doubts.push(Doubt { option, warning: like_percent(&setting.label(), share) });
        }
    }
    if let Some(budget) = options.budget.peek().filter(|budget| budget.max > LARGEST_POSITION) {
        doubts.push(Doubt { option: "budget", warning: like_percent("`budget`", budget.max) });
    }
    for group in options.group.peek().into_iter().flatten() {
        if group.max.is_finite() && group.max > position {
            let warning =
                like_percent(&format!("the maximum of `group` {}", group.name), group.max);
            doubts.push(Doubt { option: "group", warning });
        }
    }
    doubts
}

fn like_percent(what: &str, share: f64) -> String {
    let given = text::number(share);
    let fraction = text::number(share / 100.0);
    format!(
        "{what} is {:.0}%, as {given} is a fraction; for {given}%, write {fraction}",
        100.0 * share
    )
}
