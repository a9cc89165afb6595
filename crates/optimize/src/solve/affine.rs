//! Affine functions of a program's variables, in which its constraints are written.

/// Σ coefficient·variable + constant. A variable is its index in the program.
#[derive(Debug, Clone, Default)]
pub(crate) struct Affine {
    /// Each variable with its coefficient. No variable may appear twice.
    pub terms: Vec<(usize, f64)>,
    pub constant: f64,
}

impl Affine {
    pub fn constant(constant: f64) -> Self {
        Self { terms: Vec::new(), constant }
    }

    pub fn variable(index: usize) -> Self {
        Self::default().plus_variable(index, 1.0)
    }

    /// Adds factor·Σ coefficientsᵢ·xᵢ, for the variables x from `first` on.
    pub fn plus(mut self, first: usize, coefficients: &[f64], factor: f64) -> Self {
        let terms = (first..).zip(coefficients).map(|(index, value)| (index, factor * value));
        self.terms.extend(terms.filter(|(_, value)| *value != 0.0));
        self
    }

    pub fn plus_variable(self, index: usize, coefficient: f64) -> Self {
        self.plus(index, &[coefficient], 1.0)
    }

    /// Adds factor·`other`, which may have variables in common with this.
    pub fn plus_affine(mut self, other: &Self, factor: f64) -> Self {
        self.constant += factor * other.constant;
        self.terms.extend(other.terms.iter().map(|&(index, value)| (index, factor * value)));
        self.terms.sort_by_key(|&(index, _)| index);
        self.terms.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            if is_same {
                earlier.1 += later.1;
            }
            is_same
        });
        self
    }

    pub fn times(&self, factor: f64) -> Self {
        let terms = self.terms.iter().map(|&(index, value)| (index, factor * value)).collect();
        Self { terms, constant: factor * self.constant }
    }

    /// The value at `point`, which has an entry for every variable.
    pub fn at(&self, point: &[f64]) -> f64 {
        self.constant + self.terms.iter().map(|&(index, value)| value * point[index]).sum::<f64>()
    }
}
