//! A family of positive semidefinite matrices.

use nalgebra::DMatrix;

/// A matrix `Aᵢ` for each item. There is at least one item, and the dimension is at least one.
///
/// Complex input is held realified, which is exact and keeps every norm: `a + ib` becomes the two columns
/// `[a; b]` and `[-b; a]`, and `A` becomes `[[Re A, -Im A], [Im A, Re A]]`.
#[derive(Clone, Debug)]
pub struct Matrices {
    /// The matrices, in their real form.
    pub terms: Terms,
    /// Whether the input was complex.
    pub complex: bool,
    /// Whether the problem is posed in the coordinates in which `ΣAᵢ = I`.
    pub whiten: bool,
}

/// The two forms in which the matrices are held.
#[derive(Clone, Debug)]
pub enum Terms {
    /// `Aᵢ = Σ vvᵀ` over the columns `starts[i]..starts[i + 1]`, of which there may be none.
    Factors {
        /// The vectors `v` of all items, side by side.
        columns: DMatrix<f64>,
        /// Where each item's columns start, and then where the last one's end.
        starts: Vec<usize>,
    },
    /// The matrices as given. `Aᵢ` is the exact symmetric part, whose eigenvalues may be negative at rounding level.
    Dense(Vec<DMatrix<f64>>),
}

impl Matrices {
    /// The number of matrices.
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
