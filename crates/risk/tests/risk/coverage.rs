//! The tests of a record of breaches.

use robfolio_risk::Coverage;

fn record(days: usize, broken: &[usize]) -> Vec<bool> {
    (0..days).map(|day| broken.contains(&day)).collect()
}

/// Kupiec's figures are those of vartests 0.4.1. Christoffersen's statistic is the G-test of the
/// table of transitions, here from SciPy 1.17's `chi2_contingency`.
#[test]
fn the_statistics_are_those_of_the_peers() {
    let cases = [
        (
            record(250, &[3, 40, 41, 42, 120, 121, 200, 249]),
            0.01,
            [7.7335507244945205, 0.0054204051941277994, 12.496668926801723, 0.00040767827286191624],
        ),
        (
            record(300, &[10, 50, 90, 130, 170, 210, 211]),
            0.05,
            [5.552528517915704, 0.0184540098697357, 2.160874715157596, 0.1415640832731668],
        ),
        (
            record(100, &[0, 1, 2, 3, 99]),
            0.05,
            [0.0, 1.0, 17.910894539294436, 2.3149215957933914e-5],
        ),
    ];
    for (breaches, level, wanted) in cases {
        let Coverage { kupiec, christoffersen, conditional, .. } =
            Coverage::of(&breaches, level).unwrap().unwrap();
        let clustering = christoffersen.unwrap();
        let found = [kupiec.statistic, kupiec.p_value, clustering.statistic, clustering.p_value];
        for (found, wanted) in found.into_iter().zip(wanted) {
            assert!((found - wanted).abs() <= 1e-9 * wanted.max(1e-3), "{found} {wanted}");
        }
        // With two degrees of freedom the tail is exponential.
        let joint = (-(wanted[0] + wanted[2]) / 2.0).exp();
        assert!((conditional.unwrap().p_value / joint - 1.0).abs() < 1e-9);
    }
}

#[test]
fn no_breach_or_only_breaches_have_a_frequency_but_no_clustering() {
    for (is_breach, chance) in [(false, 0.99_f64), (true, 0.01)] {
        let coverage = Coverage::of(&[is_breach; 50], 0.01).unwrap().unwrap();
        assert!((coverage.kupiec.statistic + 100.0 * chance.ln()).abs() < 1e-10);
        assert_eq!((coverage.christoffersen, coverage.conditional), (None, None));
    }
    assert_eq!(Coverage::of(&[], 0.01), Ok(None));
    assert!(Coverage::of(&[true], 0.0).is_err());
}
