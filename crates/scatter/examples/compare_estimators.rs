//! What a tenth of outlying rows does to each estimator.

use robfolio_core::faer::Mat;
use robfolio_core::internal::distributions::normal_quantile;
use robfolio_core::{Estimator, Failure, Returns, Stream};
use robfolio_scatter::*;

fn main() -> Result<(), Failure> {
    // Five assets with a volatility of 1% each, and a crash of 8% in every tenth row.
    let mut stream = Stream::new(1, 0);
    let values = Mat::from_fn(250, 5, |row, _| {
        0.01 * normal_quantile(stream.uniform()) - if row % 10 == 0 { 0.08 } else { 0.0 }
    });
    let returns = Returns::unnamed(values)?;
    let estimators: [&dyn Estimator; 11] = [
        &Sample::new(),
        &Shrinkage::new(),
        &LedoitWolf::new(),
        &Nonlinear::new(),
        &Mcd::new(),
        &DetMcd::new(),
        &Pcs::new(),
        &Mve::new(),
        &MveTrim::new(),
        &Ogk::new(),
        &Mrcd::new(),
    ];
    println!("Volatility of equal weights; on ordinary days it is {:.2}%", 0.2_f64.sqrt());
    for estimator in estimators {
        let volatility = estimator.moments(&returns)?.volatility(&[0.2; 5]);
        println!("{:<12} {:.2}%", estimator.name(), 100.0 * volatility);
    }

    let fit = Mcd::new().fit(&returns)?;
    println!("\nMCD flags {} rows, beginning with:", fit.outliers.len());
    for outlier in fit.outliers.iter().take(3) {
        let driver = &outlier.drivers[0].asset;
        println!("row {:<3} at distance {:.1}, led by {driver}", outlier.row, outlier.distance);
    }
    Ok(())
}
