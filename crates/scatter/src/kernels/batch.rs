//! Linear algebra on eight subsets at once, one in each place of a lane.
//!
//! Rows carry a leading 1, so their moment matrix M holds the count, the sums and the products.
//! Row j ≥ 1 of W = L⁻¹, with LL' = M, then maps a row to its j-th whitened, centred coordinate.
//! Lower triangles are packed by rows; L has reciprocals on its diagonal.

use pulp::Simd;

use super::{FLAT, LANES, LEAST_PIVOT, Lane, Strip, dispatch, get, outer_products, parts, set};

/// The products of a row that [`moments`] sums at a time.
pub const PRODUCTS: usize = 12;

/// Where row `row` of a packed triangle begins, and the size of a triangle of that many rows.
#[inline(always)]
pub const fn triangle(row: usize) -> usize {
    row * (row + 1) / 2
}

/// M = Σ wᵢxᵢxᵢ', from each row's products, stored by block and then by row.
pub fn moments(products: &[[f64; PRODUCTS]], weights: &[Lane], moments: &mut [Lane]) {
    #[inline(always)]
    fn run<S: Simd>(simd: S, products: &[[f64; PRODUCTS]], weights: &[Lane], out: &mut [Lane]) {
        let blocks = out.as_chunks_mut::<PRODUCTS>().0;
        for (block, products) in blocks.iter_mut().zip(products.chunks_exact(weights.len())) {
            for part in 0..parts::<S>() {
                let zeros = [simd.splat_f64s(0.0); PRODUCTS];
                let sums = outer_products(simd, weights, part, products, zeros);
                for f in 0..PRODUCTS {
                    set::<S>(&mut block[f], part, sums[f]);
                }
            }
        }
    }
    dispatch!(run(products, weights, moments));
}

/// Lays out the listed rows of each subset for [`gram`]. A shorter list is filled up with zeros.
///
/// The rows of `table` are `size` apart, and are followed by a row and a lane of zeros.
pub fn gather(
    table: &[f64],
    size: usize,
    rows: [&[usize]; LANES],
    count: usize,
    points: &mut [[Lane; 4]],
) {
    #[inline(always)]
    fn run<S: Simd>(
        _: S,
        table: &[f64],
        size: usize,
        rows: [&[usize]; LANES],
        count: usize,
        points: &mut [[Lane; 4]],
    ) {
        let groups = size.div_ceil(4);
        let blank = (table.len() - LANES) / size - 1;
        for place in 0..count {
            let mut values = [&[][..]; LANES];
            for lane in 0..LANES {
                let row = rows[lane].get(place).copied().unwrap_or(blank);
                values[lane] = &table[row * size..].as_chunks::<4>().0[..groups];
            }
            for group in 0..groups {
                let point = &mut points[group * count + place];
                for k in 0..4 {
                    // Stored as whole vectors, which the next kernel can load without a stall.
                    let mut cells = [0.0; LANES];
                    for lane in 0..LANES {
                        cells[lane] = values[lane][group][k];
                    }
                    for part in 0..parts::<S>() {
                        set::<S>(&mut point[k], part, get::<S>(&cells, part));
                    }
                }
            }
        }
    }
    dispatch!(run(table, size, rows, count, points));
}

/// M = Σ xx' over `count` points, stored by groups of four coordinates and then by point.
pub fn gram(points: &[[Lane; 4]], count: usize, size: usize, moments: &mut [Lane]) {
    #[inline(always)]
    fn run<S: Simd>(simd: S, points: &[[Lane; 4]], count: usize, size: usize, out: &mut [Lane]) {
        for part in 0..parts::<S>() {
            for pair in 0..size.div_ceil(2) {
                let (j, place) = (2 * pair, 2 * (pair % 2));
                let left = &points[j / 4 * count..][..count];
                for group in 0..=j / 4 {
                    let mut sums = [[simd.splat_f64s(0.0); 4]; 2];
                    for (left, right) in left.iter().zip(&points[group * count..][..count]) {
                        for a in 0..2 {
                            let x = get::<S>(&left[place + a], part);
                            for b in 0..4 {
                                let y = get::<S>(&right[b], part);
                                sums[a][b] = simd.mul_add_e_f64s(x, y, sums[a][b]);
                            }
                        }
                    }
                    for a in 0..2 {
                        for b in 0..4 {
                            let (row, column) = (j + a, 4 * group + b);
                            if column <= row && row < size {
                                set::<S>(&mut out[triangle(row) + column], part, sums[a][b]);
                            }
                        }
                    }
                }
            }
        }
    }
    dispatch!(run(points, count, size, moments));
}

/// start − Σ aₖbₖ.
#[inline(always)]
fn less_dot<S: Simd>(simd: S, mut start: S::f64s, a: &[Lane], b: &[Lane], part: usize) -> S::f64s {
    for (a, b) in a.iter().zip(b) {
        start = simd.negate_mul_add_e_f64s(get::<S>(a, part), get::<S>(b, part), start);
    }
    start
}

/// M ← L. A pivot lost in rounding is raised to that level, and marked by a 1 in `flat`.
pub fn cholesky(matrix: &mut [Lane], flat: &mut [Lane]) {
    #[inline(always)]
    fn run<S: Simd>(simd: S, matrix: &mut [Lane], flat: &mut [Lane]) {
        let (zero, one) = (simd.splat_f64s(0.0), simd.splat_f64s(1.0));
        let (share, least) = (simd.splat_f64s(FLAT), simd.splat_f64s(LEAST_PIVOT));
        for k in 0..flat.len() {
            for part in 0..parts::<S>() {
                let (head, below) = matrix[triangle(k)..].split_at_mut(k + 1);
                let diagonal = get::<S>(&head[k], part);
                let pivot = less_dot(simd, diagonal, &head[..k], &head[..k], part);
                let floor = simd.mul_add_e_f64s(diagonal, share, least);
                let is_sound = simd.greater_than_f64s(pivot, floor);
                set::<S>(&mut flat[k], part, simd.select_f64s(is_sound, zero, one));
                let root = simd.sqrt_f64s(simd.select_f64s(is_sound, pivot, floor));
                let reciprocal = simd.div_f64s(one, root);
                set::<S>(&mut head[k], part, reciprocal);
                let (mut below, mut j) = (below, k + 1);
                while j + 4 <= flat.len() {
                    below = eliminate::<S, 4>(simd, head, below, j, part, reciprocal);
                    j += 4;
                }
                for j in j..flat.len() {
                    below = eliminate::<S, 1>(simd, head, below, j, part, reciprocal);
                }
            }
        }
    }
    dispatch!(run(matrix, flat));
}

/// Works out the column of L that ends the row `head`, in `R` rows from row `first`, which begins
/// `below`. Gives the rows after them.
#[inline(always)]
fn eliminate<'a, S: Simd, const R: usize>(
    simd: S,
    head: &[Lane],
    below: &'a mut [Lane],
    first: usize,
    part: usize,
    reciprocal: S::f64s,
) -> &'a mut [Lane] {
    let k = head.len() - 1;
    let (block, after) = below.split_at_mut(R * first + triangle(R));
    let (mut rows, mut sums) = ([&[][..]; R], [reciprocal; R]);
    for r in 0..R {
        rows[r] = &block[r * first + triangle(r)..][..k + 1];
        sums[r] = get::<S>(&rows[r][k], part);
    }
    for at in 0..k {
        let entry = get::<S>(&head[at], part);
        for r in 0..R {
            sums[r] = simd.negate_mul_add_e_f64s(entry, get::<S>(&rows[r][at], part), sums[r]);
        }
    }
    for r in 0..R {
        set::<S>(&mut block[r * first + triangle(r) + k], part, simd.mul_f64s(sums[r], reciprocal));
    }
    after
}

/// b ← L'⁻¹b.
pub fn solve_transposed(factor: &[Lane], b: &mut [Lane]) {
    #[inline(always)]
    fn run<S: Simd>(simd: S, factor: &[Lane], b: &mut [Lane]) {
        for j in (0..b.len()).rev() {
            let row = &factor[triangle(j)..][..=j];
            for part in 0..parts::<S>() {
                let solved = simd.mul_f64s(get::<S>(&b[j], part), get::<S>(&row[j], part));
                set::<S>(&mut b[j], part, solved);
                for (b, entry) in b.iter_mut().zip(&row[..j]) {
                    let (entry, old) = (get::<S>(entry, part), get::<S>(b, part));
                    set::<S>(b, part, simd.negate_mul_add_e_f64s(entry, solved, old));
                }
            }
        }
    }
    dispatch!(run(factor, b));
}

/// L ← L⁻¹. `column` is scratch, with a lane for each row.
pub fn invert(matrix: &mut [Lane], column: &mut [Lane]) {
    #[inline(always)]
    fn run<S: Simd>(simd: S, matrix: &mut [Lane], column: &mut [Lane]) {
        let size = column.len();
        for k in 0..size {
            column[k] = matrix[triangle(k) + k];
            for j in k + 1..size {
                let row = &mut matrix[triangle(j)..][..=j];
                for part in 0..parts::<S>() {
                    let sum = less_dot(simd, simd.splat_f64s(0.0), &row[k..j], &column[k..j], part);
                    let entry = simd.mul_f64s(sum, get::<S>(&row[j], part));
                    set::<S>(&mut column[j], part, entry);
                    set::<S>(&mut row[k], part, entry);
                }
            }
        }
    }
    dispatch!(run(matrix, column));
}

/// a₀ + Σ aₖxₖ for `R` rows, which begin at `first` within the strips.
#[inline(always)]
fn project<S: Simd, const R: usize>(
    simd: S,
    a: &[Lane],
    part: usize,
    strips: &[Strip],
    first: usize,
) -> [S::f64s; R] {
    let mut sums = [get::<S>(&a[0], part); R];
    for (a, strip) in a[1..].iter().zip(strips) {
        let (a, x) = (get::<S>(a, part), &strip.as_flattened()[first..][..R]);
        for r in 0..R {
            sums[r] = simd.mul_add_e_f64s(a, simd.splat_f64s(x[r]), sums[r]);
        }
    }
    sums
}

/// Each row's squared residual from the hyperplanes a₀ + Σ aₖxₖ = 0.
pub fn residuals(normal: &[Lane], strips: &[Strip], squares: &mut [Lane]) {
    #[inline(always)]
    fn run<S: Simd>(simd: S, normal: &[Lane], strips: &[Strip], out: &mut [Lane]) {
        let assets = normal.len() - 1;
        for (block, out) in out.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let strips = &strips[block / 4 * assets..][..assets];
            for part in 0..parts::<S>() {
                let sums = project::<S, LANES>(simd, normal, part, strips, block % 4 * LANES);
                for r in 0..LANES {
                    set::<S>(&mut out[r], part, simd.mul_f64s(sums[r], sums[r]));
                }
            }
        }
    }
    dispatch!(run(normal, strips, squares));
}

/// Each row's Σⱼ₌₁ (Wx)ⱼ².
pub fn distances(whitener: &[Lane], assets: usize, strips: &[Strip], squares: &mut [Lane]) {
    #[inline(always)]
    fn run<S: Simd>(simd: S, whitener: &[Lane], assets: usize, strips: &[Strip], out: &mut [Lane]) {
        if S::REGISTER_COUNT >= 32 {
            distances_by::<S, 8>(simd, whitener, assets, strips, out);
        } else {
            distances_by::<S, 4>(simd, whitener, assets, strips, out);
        }
    }
    dispatch!(run(whitener, assets, strips, squares));
}

/// Takes `R` rows of the data and two of W at a time.
#[inline(always)]
fn distances_by<S: Simd, const R: usize>(
    simd: S,
    whitener: &[Lane],
    assets: usize,
    strips: &[Strip],
    out: &mut [Lane],
) {
    for (block, out) in out.as_chunks_mut::<R>().0.iter_mut().enumerate() {
        let strips = &strips[block * R / super::STRIP * assets..][..assets];
        let first = block * R % super::STRIP;
        for part in 0..parts::<S>() {
            let mut total = [simd.splat_f64s(0.0); R];
            if assets % 2 == 1 {
                total = project::<S, R>(simd, &whitener[1..3], part, strips, first);
                for r in 0..R {
                    total[r] = simd.mul_f64s(total[r], total[r]);
                }
            }
            for pair in 0..assets / 2 {
                let j = 1 + assets % 2 + 2 * pair;
                let (upper, lower) = whitener[triangle(j)..][..2 * j + 3].split_at(j + 1);
                let mut a = [get::<S>(&upper[0], part); R];
                let mut b = [get::<S>(&lower[0], part); R];
                for ((u, l), strip) in upper[1..].iter().zip(&lower[1..]).zip(strips) {
                    let (u, l) = (get::<S>(u, part), get::<S>(l, part));
                    let x = &strip.as_flattened()[first..][..R];
                    for r in 0..R {
                        a[r] = simd.mul_add_e_f64s(u, simd.splat_f64s(x[r]), a[r]);
                        b[r] = simd.mul_add_e_f64s(l, simd.splat_f64s(x[r]), b[r]);
                    }
                }
                let (l, x) =
                    (get::<S>(&lower[j + 1], part), &strips[j].as_flattened()[first..][..R]);
                for r in 0..R {
                    b[r] = simd.mul_add_e_f64s(l, simd.splat_f64s(x[r]), b[r]);
                    total[r] = simd.mul_add_e_f64s(a[r], a[r], total[r]);
                    total[r] = simd.mul_add_e_f64s(b[r], b[r], total[r]);
                }
            }
            for r in 0..R {
                set::<S>(&mut out[r], part, total[r]);
            }
        }
    }
}
