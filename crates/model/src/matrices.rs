//! A family of positive semidefinite matrices.

use nalgebra::DMatrix;

/// At least one item, in dimension at least one.
///
/// Complex input is held realified, which is exact and keeps every norm: `a + ib` becomes the two columns
/// `[a; b]` and `[-b; a]`, and `A` becomes `[[Re A, -Im A], [Im A, Re A]]`.
#[derive(Clone, Debug)]
pub struct Matrices {
    pub terms: Terms,
    pub complex: bool,
    pub whiten: bool,
}

#[derive(Clone, Debug)]
pub enum Terms {
    /// `Aᵢ = Σ vvᵀ` over the columns `starts[i]..starts[i + 1]`, of which there may be none.
    Factors { columns: DMatrix<f64>, starts: Vec<usize> },
    /// The matrices as given. `Aᵢ` is the exact symmetric part, whose eigenvalues may be negative at rounding level.
    Dense(Vec<DMatrix<f64>>),
}

impl Matrices {
    pub fn items(&self) -> usize {
        match &self.terms {
            Terms::Factors { starts, .. } => starts.len() - 1,
            Terms::Dense(matrices) => matrices.len(),
        }
    }

    /// How many numbers it holds.
    pub fn entries(&self) -> usize {
        match &self.terms {
            Terms::Factors { columns, .. } => columns.len(),
            Terms::Dense(terms) => terms.len() * terms[0].len(),
        }
    }

    /// The order of the real matrices: twice the user's dimension for complex input.
    pub fn order(&self) -> usize {
        match &self.terms {
            Terms::Factors { columns, .. } => columns.nrows(),
            Terms::Dense(matrices) => matrices[0].nrows(),
        }
    }
}
