//! The benchmarks' synthetic data, and the files that carry it to the peers.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::Result;
use robfolio::faer::MatRef;
use robfolio::realized::Grid;
use robfolio::simulate::{JumpDiffusion, Market, Outliers};
use robfolio::{Returns, Stream};

use crate::grid::intraday_grid;

fn market(rows: usize, assets: usize) -> Market {
    Market::new().periods(rows).asset_count(assets).factors(1)
}

/// One-factor Gaussian returns.
pub fn clean(rows: usize, assets: usize) -> Result<Returns> {
    Ok(market(rows, assets).run()?.returns)
}

/// Clean returns, which are also written to `folder` for the peers.
pub fn shared_market(folder: &Path, rows: usize, assets: usize) -> Result<Returns> {
    let returns = clean(rows, assets)?;
    write_matrices(&folder.join("data.csv"), [returns.values()])?;
    Ok(returns)
}

/// Gaussian returns with a tenth of the rows shifted far out.
pub fn contaminated(rows: usize, assets: usize) -> Result<Returns> {
    Ok(market(rows, assets).outliers(Outliers::new().share(0.1)).run()?.returns)
}

/// The bars of a jump diffusion, on their own grid.
pub fn grid(days: usize, bars: usize, assets: usize) -> Result<Grid> {
    let market = JumpDiffusion::new().days(days).bars(bars).asset_count(assets).run()?;
    intraday_grid(&market)
}

/// Rows of numbers between commas, to the last bit.
pub fn write_matrices<'a>(
    path: &Path,
    matrices: impl IntoIterator<Item = MatRef<'a, f64>>,
) -> Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    for row in matrices.into_iter().flat_map(|matrix| matrix.row_iter()) {
        writeln!(file, "{}", row.iter().map(f64::to_string).collect::<Vec<_>>().join(","))?;
    }
    Ok(file.flush()?)
}

/// A wide table of dated prices with three decimals. 1440 by 471 is about 5 MB.
pub fn write_prices(path: &Path, rows: usize, assets: usize) -> Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    let mut stream = Stream::new(0, 0);
    let dated = market(rows, 1).run()?.prices()?.index;
    write!(file, "date")?;
    (0..assets).try_for_each(|asset| write!(file, ",S{asset}"))?;
    let mut levels = vec![0.0_f64; assets];
    for date in &dated {
        write!(file, "\n{date}")?;
        for level in &mut levels {
            *level = 0.999 * *level + 0.04 * (stream.uniform() - 0.5);
            write!(file, ",{:.3}", 100.0 * level.exp())?;
        }
    }
    writeln!(file)?;
    Ok(file.flush()?)
}

/// Trades of four assets, one a second each from 09:00, 100,000 a day.
pub fn write_trades(path: &Path, days: usize) -> Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    let mut stream = Stream::new(0, 0);
    let mut prices = [100.0; 4];
    writeln!(file, "time,ticker,price,size")?;
    for date in market(days, 1).run()?.prices()?.index.iter().skip(1) {
        let date = date.to_string();
        for second in 9 * 3600..9 * 3600 + 25_000 {
            let time = format!("{:02}:{:02}:{:02}", second / 3600, second / 60 % 60, second % 60);
            for (asset, price) in prices.iter_mut().enumerate() {
                *price *= 1.0 + 4e-4 * (stream.uniform() - 0.5);
                writeln!(file, "{date} {time},S{asset},{price:.3},{}", 1 + stream.below(500))?;
            }
        }
    }
    Ok(file.flush()?)
}
