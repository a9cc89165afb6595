//! Runs a contamination study as two ranges, as two machines would, and merges their records.

use robfolio_core::{Estimator, Failure, Moments, Returns, Silent};
use robfolio_simulate::Contamination;

struct Classical;

impl Estimator for Classical {
    fn name(&self) -> String {
        "classical".into()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        Ok(Moments::sample(returns))
    }
}

fn main() -> Result<(), Failure> {
    let study = Contamination::new().distances([10.0]).samples(200);
    let mut records = study.run_range(&[&Classical], 120..200, &Silent)?;
    records.extend(study.run_range(&[&Classical], 0..120, &Silent)?);
    let merged = study.summarize(&[Classical.name()], &records)?;
    assert_eq!(merged, study.run(&[&Classical], &Silent)?);
    for row in merged.results {
        let bias = row.shape_bias.ok_or("every fit failed")?;
        let (value, error) = (bias.value, bias.error.unwrap_or_default());
        println!("{:10} share {:.2}: shape bias {value:.3} ± {error:.3}", row.shape, row.share);
    }
    Ok(())
}
