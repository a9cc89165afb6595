//! A covariance for each day of intraday data.

mod page;

use std::io;

use robfolio_core::internal::text;

use crate::app::error::Result;
use crate::app::options::{Choice, EstimatorName};
use crate::app::output::{Findings, Sheet, Tree, object, percent};
use crate::app::run::Run;
use crate::io::{Cell, Format, RowWriter, Table};
use crate::realized::{Day, Grid, Jump, Measure, Measured, Treatment};
use crate::report::Page;

/// The most jumps that the terminal shows.
const SHOWN: usize = 10;

struct Measures {
    grid: Grid,
    measure: Measure,
    measured: Measured,
    /// RCov, to compare any other measure with.
    plain: Option<Measured>,
    /// Trading days in a year, if there are enough days to tell.
    per_year: Option<f64>,
}

pub(in crate::app) fn run(run: &mut Run<'_>) -> Result<Box<dyn Findings>> {
    let measure = run.options.measure.value();
    let grid = run.grid()?;
    let measured = run.measure(&grid, &EstimatorName::Realized(measure).into())?;
    let mut plain = None;
    if measure != Measure::Rcov {
        plain = Some(run.measure(&grid, &EstimatorName::Realized(Measure::Rcov).into())?);
    }
    let implied = || grid.daily_returns().ok()?.periods_per_year();
    let per_year = run.options.periods_per_year.get().or_else(implied);
    Ok(Box::new(Measures { grid, measure, measured, plain, per_year }))
}

/// An asset's root mean variance over the days.
fn volatility(measured: &Measured, asset: usize) -> f64 {
    let total: f64 = measured.days.iter().map(|day| day.covariance[(asset, asset)]).sum();
    (total / measured.days.len() as f64).sqrt()
}

fn treatment(day: &Day) -> &'static str {
    match day.treatment {
        Treatment::Regular => "regular",
        Treatment::Projected => "projected",
        Treatment::WithoutStale => "without-stale",
        Treatment::Widened => "widened",
        _ => "unweighted",
    }
}

impl Measures {
    fn finds_jumps(&self) -> bool {
        !matches!(self.measure, Measure::Rcov | Measure::Bipower)
    }

    /// The jumps, farthest first.
    fn jumps(&self) -> Vec<&Jump> {
        let mut jumps: Vec<&Jump> = self.measured.days.iter().flat_map(|day| &day.jumps).collect();
        jumps.sort_by(|a, b| b.distance.total_cmp(&a.distance));
        jumps
    }

    fn assets(&self) -> Table {
        let assets = self.grid.assets();
        let jumps = self.jumps();
        let overnight = |j: usize| {
            let gaps = self.measured.days.iter().filter_map(|day| Some(day.overnight.as_ref()?[j]));
            (gaps.map(|gap| gap * gap).sum::<f64>() / (self.measured.days.len() - 1) as f64).sqrt()
        };
        Sheet::of(0..assets.len())
            .column("asset", |j| &assets[j])
            .percent(format!("{}/day", self.measure.name()), |j| volatility(&self.measured, j))
            .with(self.per_year, |sheet, days| {
                let header = format!("{}/year", self.measure.name());
                sheet.percent(header, |j| volatility(&self.measured, j) * days.sqrt())
            })
            .with(self.plain.as_ref(), |sheet, plain| {
                sheet.percent("rcov/day", |j| volatility(plain, j))
            })
            .percent("overnight/day", overnight)
            .when(self.finds_jumps(), |sheet| {
                sheet.column("jumps led", |j| jumps.iter().filter(|jump| jump.asset == j).count())
            })
            .table()
            .title("Volatility from open to close, and overnight (root mean square over the days)")
    }

    fn largest_jumps(&self, most: usize) -> Table {
        Sheet::of(self.jumps().into_iter().take(most))
            .column("time", |jump| format!("{:#}", jump.time))
            .formatted("distance", Format::Fixed(1), |jump| jump.distance)
            .column("led by", |jump| &self.grid.assets()[jump.asset])
            .percent("its log return", |jump| jump.returns[jump.asset])
            .table()
            .title("The largest jumps")
    }
}

impl Findings for Measures {
    fn subject(&self) -> String {
        let grid = &self.grid;
        let days = grid.days();
        format!(
            "{}, {} from {} to {}, usually of {} of {}",
            text::count(grid.assets().len(), "asset"),
            text::count(days.len(), "day"),
            days[0].date(),
            days[days.len() - 1].date(),
            text::count(grid.returns_per_day(), "return"),
            text::duration(grid.interval()),
        )
    }

    fn finding(&self) -> Vec<String> {
        let name = self.measure.name();
        let count = self.grid.assets().len();
        let mean =
            |measured| (0..count).map(|j| volatility(measured, j)).sum::<f64>() / count as f64;
        let level = percent(mean(&self.measured));
        let mut finding = vec![match &self.plain {
            Some(plain) => format!(
                "By {name} the average asset moves {level} from open to close, against {} by rcov, \
                 which counts jumps in full.",
                percent(mean(plain))
            ),
            None => format!("The average asset moves {level} from open to close, jumps included."),
        }];
        if self.finds_jumps() {
            let returns: usize = self.measured.days.iter().map(|day| day.observations).sum();
            finding.push(format!(
                "It takes {} of the {returns} returns for jumps.",
                self.jumps().len()
            ));
        }
        finding
    }

    fn tables(&self) -> Vec<Table> {
        let jumps = (!self.jumps().is_empty()).then(|| self.largest_jumps(SHOWN));
        [self.assets()].into_iter().chain(jumps).collect()
    }

    fn page(&self, page: Page) -> Page {
        self.draw(page)
    }

    fn write_rows(&self, to: RowWriter<'_>) -> io::Result<()> {
        let assets = self.grid.assets();
        let pairs = || (0..assets.len()).flat_map(|i| (i..assets.len()).map(move |j| (i, j)));
        let headers = ["date", "returns", "jumps", "treatment"].map(String::from).into_iter();
        let headers = headers
            .chain(pairs().map(|(i, j)| format!("covariance {} {}", assets[i], assets[j])))
            .chain(assets.iter().map(|asset| format!("overnight {asset}")));
        let mut table = Table::new(headers);
        for day in &self.measured.days {
            let facts: [Cell; 4] = [
                day.date.into(),
                day.observations.into(),
                day.jumps.len().into(),
                treatment(day).into(),
            ];
            let numbers = pairs().map(|pair| day.covariance[pair]);
            let numbers = numbers.chain(day.overnight.iter().flatten().copied());
            table.push(facts.into_iter().chain(numbers.map(Cell::Number)));
        }
        table.write(to)
    }

    fn json(&self) -> Tree<'_> {
        object! {
            "measure" => self.measure.name(),
            "interval" => text::duration(self.grid.interval()),
            "assets" => self.grid.assets(),
            "days" => Tree::list(self.measured.days.iter().map(|day| object! {
                "date" => day.date,
                "observations" => day.observations,
                "covariance" => &day.covariance,
                "overnight" => day.overnight.as_deref(),
                "treatment" => treatment(day),
                "jumps" => Tree::list(day.jumps.iter().map(|jump| object! {
                    "time" => format!("{:#}", jump.time),
                    "distance" => jump.distance,
                    "asset" => &*self.grid.assets()[jump.asset],
                    "returns" => &jump.returns[..],
                })),
            })),
        }
    }
}
