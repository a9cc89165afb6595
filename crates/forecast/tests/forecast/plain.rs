//! The recipes as their documentation states them, cell by cell and without regard for speed.

use proptest::prelude::*;
use robfolio_core::faer::{Mat, c64};
use robfolio_core::internal::linalg;
use robfolio_forecast::{Iewma, Tempered};

use crate::data::*;

fn sum(count: usize, term: impl Fn(usize) -> f64) -> f64 {
    (0..count).map(term).sum()
}

fn list(count: usize, item: impl Fn(usize) -> f64) -> Vec<f64> {
    (0..count).map(item).collect()
}

/// The lower and the upper median.
fn middle(mut values: Vec<f64>) -> (f64, f64) {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2], values[values.len() / 2])
}

fn median(values: Vec<f64>) -> f64 {
    let (lower, upper) = middle(values);
    (lower + upper) / 2.0
}

fn weights(rows: usize, half_life: f64) -> Vec<f64> {
    let weight = |row| 0.5_f64.powf((rows - 1 - row) as f64 / half_life);
    let total = sum(rows, weight);
    list(rows, |row| weight(row) / total)
}

fn products(x: &Mat<f64>, weight: impl Fn(usize) -> f64) -> Mat<f64> {
    let (n, p) = x.shape();
    Mat::from_fn(p, p, |i, j| sum(n, |t| weight(t) * x[(t, i)] * x[(t, j)]))
}

fn correlations(c: &Mat<f64>) -> Mat<f64> {
    Mat::from_fn(c.nrows(), c.ncols(), |i, j| c[(i, j)] / (c[(i, i)] * c[(j, j)]).sqrt())
}

fn ridge(c: &Mat<f64>, share: f64) -> Mat<f64> {
    Mat::from_fn(c.nrows(), c.ncols(), |i, j| c[(i, j)] * if i == j { 1.0 } else { 1.0 - share })
}

fn distances(x: &Mat<f64>, c: &Mat<f64>) -> Vec<f64> {
    squared_distances(x, &vec![0.0; x.ncols()], c.as_ref())
}

fn plain_iewma(r: &Mat<f64>, memory: f64) -> Mat<f64> {
    let (n, p) = r.shape();
    let sigma = Mat::from_fn(n, p, |t, j| {
        let w = weights(t + 1, 63.0 * memory);
        sum(t + 1, |s| w[s] * r[(s, j)].powi(2)).sqrt()
    });
    let y = Mat::from_fn(n, p, |t, j| (r[(t, j)] / sigma[(t, j)]).clamp(-4.2, 4.2));
    let w = weights(n, 125.0 * memory);
    let c = correlations(&products(&y, |t| w[t]));
    Mat::from_fn(p, p, |i, j| c[(i, j)] * sigma[(n - 1, i)] * sigma[(n - 1, j)])
}

fn plain_calm(r: &Mat<f64>, memory: f64) -> Vec<f64> {
    let (n, p) = r.shape();
    let relative = |d: Vec<f64>| {
        let usual = median(d.clone());
        list(n, |t| d[t] / usual)
    };
    let unit = list(p, |j| median(list(n, |t| r[(t, j)].abs())));
    let size = relative(list(n, |t| sum(p, |j| (r[(t, j)] / unit[j]).powi(2))));
    let w = weights(n, 250.0 * memory);
    let c = ridge(&products(r, |t| w[t] * size[t].min(4.0) / size[t]), 0.05);
    let d = relative(distances(r, &c));
    list(n, |t| 1.0 / (0.2 + d[t]))
}

/// The standardised rows y, and the last variances v.
fn plain_volatilities(r: &Mat<f64>, u: &[f64], memory: f64) -> (Mat<f64>, Vec<f64>) {
    let (n, p) = r.shape();
    let decay = 0.5_f64.powf(1.0 / (50.0 * memory));
    let long_run = list(p, |j| sum(n, |t| u[t] * r[(t, j)].powi(2)) / n as f64);
    let mut average = long_run.clone();
    let mut v = long_run.clone();
    let mut y = Mat::zeros(n, p);
    for t in 0..n {
        for j in 0..p {
            let damping = u[t].powf(0.25).min(2.0 * u[t].sqrt());
            let z = (damping * r[(t, j)]).clamp(-3.0 * v[j].sqrt(), 3.0 * v[j].sqrt());
            y[(t, j)] = z / v[j].sqrt();
            average[j] = decay * average[j] + (1.0 - decay) * z * z;
            v[j] = 0.9 * average[j] + 0.1 * long_run[j];
        }
    }
    (y, v)
}

/// In complex numbers, as the formula is written.
fn plain_shrinkage(lambda: &[f64], rows: f64) -> Vec<f64> {
    let p = lambda.len();
    let q = p as f64 / rows;
    let typical = middle(lambda[p - p.min(rows as usize)..].to_vec()).1;
    let xi = list(p, |k| {
        let relative = q.min(1.0 / q).powf(0.7) / (p as f64).powf(0.35);
        let z = c64::new(lambda[k], relative * lambda[k] + 0.5 * q.min(1.0).powi(2) * typical);
        let m = lambda.iter().map(|&other| 1.0 / (other - z)).sum::<c64>() / p as f64;
        let a = 1.0 + z * m;
        lambda[k].max(a.im / m.im) / (1.0 - q * a).norm_sqr()
    });
    list(p, |k| xi[k] * p as f64 / sum(p, |other| xi[other]))
}

fn plain_tempered(r: &Mat<f64>, memory: f64) -> Mat<f64> {
    let (n, p) = r.shape();
    let [w7, w42, w125, w250] = [7.0, 42.0, 125.0, 250.0].map(|days| weights(n, days * memory));
    let (y, v) = plain_volatilities(r, &plain_calm(r, memory), memory);

    let w = list(n, |t| 0.25 * w42[t] + 0.75 * w250[t]);
    let s = products(&y, |t| w[t]);
    let (lambda, e) = linalg::eigen(correlations(&s).as_ref()).unwrap();
    let xi = plain_shrinkage(&lambda, 1.0 / sum(n, |t| w[t] * w[t]));

    let largest = xi.iter().copied().fold(0.0, f64::max);
    let moved = list(p, |k| {
        let score = |t| sum(p, |j| e[(j, k)] * y[(t, j)] / s[(j, j)].sqrt());
        let recent = sum(n, |t| w7[t] * score(t).powi(2));
        xi[k] * (1.0 + 0.5 * xi[k] / largest * (recent - lambda[k]) / lambda[k].max(xi[k]))
    });
    let scale = list(p, |j| (v[j] / sum(p, |k| xi[k] * e[(j, k)].powi(2))).sqrt());
    let entry =
        |i: usize, j: usize| scale[i] * scale[j] * sum(p, |k| moved[k] * e[(i, k)] * e[(j, k)]);
    let c = ridge(&Mat::from_fn(p, p, entry), 0.005);

    let clipped = Mat::from_fn(n, p, |t, j| {
        let row = middle(list(p, |other| r[(t, other)].abs() / c[(other, other)].sqrt())).0;
        let limit = 6.0 * row.max(1.0) * c[(j, j)].sqrt();
        r[(t, j)].clamp(-limit, limit)
    });
    let d = distances(&clipped, &c);
    let l = list(n, |t| 0.6 * w7[t] + 0.4 * w125[t]);
    let expected = sum(p, |k| xi[k] / (0.995 * xi[k] + 0.005));
    let fitted = sum(p, |k| lambda[k] / (0.995 * xi[k] + 0.005));
    let pull = (expected / fitted - 1.0).max(0.0) * sum(n, |t| l[t] * w[t].powi(2))
        / sum(n, |t| w[t].powi(3));
    c * (sum(n, |t| l[t] * d[t]) / expected * (1.0 + pull))
}

/// Turbulent rows, and a few wild cells.
fn market(rows: usize, assets: usize, seed: u64) -> Mat<f64> {
    let values = contaminated(rows, assets, seed);
    Mat::from_fn(rows, assets, |i, j| {
        values[(i, j)] * if (i + 7 * j) % 97 == 0 { 0.3 } else { 0.01 }
    })
}

#[test]
fn tempered_is_its_recipe() {
    proptest!(cases(30), |(rows in 10..150_usize, assets in 1..40_usize, memory in 0.2..3.0, seed: u64)| {
        let values = market(rows, assets, seed);
        let found = Tempered::new().memory(memory).fit(&returns(&values)).unwrap().fit.moments;
        assert_same_matrix(found.scatter(), plain_tempered(&values, memory).as_ref(), 1e-7);
    });
}

#[test]
fn iewma_is_its_recipe_but_for_a_ridge_of_a_millionth() {
    proptest!(cases(12), |(rows in 40..200_usize, assets in 1..10_usize, memory in 0.2..3.0, seed: u64)| {
        let values = market(rows, assets, seed);
        let found = Iewma::new().memory(memory).fit(&returns(&values)).unwrap().fit.moments;
        assert_same_matrix(found.scatter(), plain_iewma(&values, memory).as_ref(), 1e-6);
    });
}
