//! The search's own copy of a matrix family: `Aᵢ = VᵢVᵢᵀ` with orthogonal columns, scaled so that `‖ΣAᵢ‖ = 1`.
//!
//! That is the input that Algorithm 1 requires, and Corollary 9.2 reduces any other to it. The factors and the range of
//! the sum both come from eigendecompositions of Gram matrices.

use std::ops::Range;

use rayon::prelude::*;
use signwalk_model::{Matrices, Terms};

use crate::linalg::{Eigen, dot, max_abs, product, scale, symmetric_product, view};

/// Eigenvalues below this share of the largest count as zero.
const NEGLIGIBLE: f64 = 1e-13;
/// A column whose squared length is no more than this counts as zero, because products with it would underflow.
const LEAST_SQUARED_LENGTH: f64 = 1e-250;

/// The factors `Vᵢ` of all items, side by side in one column-major matrix. A zero item has no column.
#[derive(Clone, Debug)]
pub(crate) struct Factors {
    pub order: usize,
    pub columns: Vec<f64>,
    /// Each item's first column, and then the number of columns.
    pub starts: Vec<usize>,
}

impl Factors {
    /// Returns the input's factors, scaled so that no entry is much above 1, and the multiplier that takes their
    /// matrices back to the input's units. If only some coordinates are `kept`, the others are set to zero.
    pub fn of(matrices: &Matrices, kept: Option<Vec<usize>>) -> (Self, f64) {
        let order = matrices.order();
        let (mut factors, unit) = match &matrices.terms {
            Terms::Factors { columns, starts } => {
                let top = max_abs(columns.as_slice()).max(f64::MIN_POSITIVE);
                let columns = columns.iter().map(|entry| entry / top).collect();
                (Self { order, columns, starts: starts.clone() }, top * top)
            }
            Terms::Dense(terms) => {
                let top = terms.iter().map(|term| max_abs(term.as_slice())).fold(f64::MIN_POSITIVE, f64::max);
                let roots = terms.par_iter().map(|term| {
                    let term = term / top;
                    root_of((&term + term.transpose()).scale(0.5).as_slice(), order)
                });
                (Self::from_items(order, roots.collect::<Vec<_>>()), top)
            }
        };
        for k in kept.iter().flat_map(|kept| (0..order).filter(|k| kept.binary_search(k).is_err())) {
            for entry in factors.columns.iter_mut().skip(k).step_by(order) {
                *entry = 0.0;
            }
        }
        (factors.without_zero_columns(), unit)
    }

    /// Returns the factors in coordinates of the range of their sum, and the norm that the sum had. The new sum has
    /// norm 1 or, with `whiten`, is `I`.
    pub fn normalised(mut self, whiten: bool) -> (Self, f64) {
        if self.columns.is_empty() {
            return (self, 1.0);
        }
        if whiten {
            self.equilibrate();
        }
        let (basis, norm) = self.range_basis(whiten);
        let mut columns = vec![0.0; basis.len() / self.order * self.width()];
        product(&mut columns, view(&basis, self.order).transpose(), view(&self.columns, self.order));
        (Self { order: basis.len() / self.order, columns, starts: self.starts }.orthogonalised(), norm)
    }

    pub fn from_items(order: usize, items: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Self {
        let mut factors = Self { order, columns: Vec::new(), starts: vec![0] };
        for item in items {
            factors.columns.extend_from_slice(item.as_ref());
            factors.starts.push(factors.columns.len() / order);
        }
        factors
    }

    pub fn items(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.starts[self.items()]
    }

    pub fn rank(&self, item: usize) -> usize {
        self.starts[item + 1] - self.starts[item]
    }

    pub fn max_rank(&self) -> usize {
        (0..self.items()).map(|item| self.rank(item)).max().unwrap_or(0)
    }

    pub fn item(&self, item: usize) -> &[f64] {
        self.span(item..item + 1)
    }

    /// The columns of consecutive items.
    pub fn span(&self, items: Range<usize>) -> &[f64] {
        &self.columns[self.starts[items.start] * self.order..self.starts[items.end] * self.order]
    }

    /// The nonzero eigenvalues of one item's matrix.
    pub fn eigenvalues(&self, item: usize) -> impl Iterator<Item = f64> {
        self.item(item).chunks_exact(self.order).map(|column| dot(column, column))
    }

    pub fn restricted(&self, items: &[usize]) -> Self {
        Self::from_items(self.order, items.iter().map(|&item| self.item(item)))
    }

    fn without_zero_columns(self) -> Self {
        let kept = |column: &&[f64]| dot(column, column) > LEAST_SQUARED_LENGTH;
        if self.columns.chunks_exact(self.order).all(|column| kept(&column)) {
            return self;
        }
        let items = (0..self.items())
            .map(|item| self.item(item).chunks_exact(self.order).filter(kept).flatten().copied().collect::<Vec<_>>());
        Self::from_items(self.order, items)
    }

    /// Gives every coordinate the same size, so that whitening does not mistake small units for a null direction.
    fn equilibrate(&mut self) {
        let mut sizes = vec![f64::MIN_POSITIVE; self.order];
        for column in self.columns.chunks_exact(self.order) {
            for (size, entry) in sizes.iter_mut().zip(column) {
                *size = size.max(entry.abs());
            }
        }
        for column in self.columns.chunks_exact_mut(self.order) {
            for (entry, size) in column.iter_mut().zip(&sizes) {
                *entry /= size;
            }
        }
    }

    /// A basis of the range of the sum, scaled to make the sum's norm one, or the sum itself `I`; and that norm.
    fn range_basis(&self, whiten: bool) -> (Vec<f64>, f64) {
        let mut root = root_of_product(&self.columns, self.order);
        let norm = root.chunks_exact(self.order).map(|column| dot(column, column)).fold(0.0, f64::max);
        for column in root.chunks_exact_mut(self.order) {
            let eigenvalue = dot(column, column);
            scale(column, (eigenvalue * if whiten { eigenvalue } else { norm }).sqrt().recip());
        }
        (root, norm)
    }

    /// The same matrices, each with as many columns as its rank.
    pub fn orthogonalised(self) -> Self {
        if self.max_rank() <= 1 {
            return self.without_zero_columns();
        }
        let roots = (0..self.items()).into_par_iter().map(|item| root_of_product(self.item(item), self.order));
        Self::from_items(self.order, roots.collect::<Vec<_>>()).without_zero_columns()
    }
}

/// Orthogonal columns `V` with `VVᵀ` equal to the given matrix.
fn root_of(matrix: &[f64], order: usize) -> Vec<f64> {
    let (eigen, null) = decomposed(matrix, order);
    let mut root = vec![0.0; order * order];
    eigen.scaled_vectors(&mut root, f64::sqrt);
    root.split_off(null * order)
}

/// Orthogonal columns `V` with `VVᵀ = UUᵀ`, through the smaller of `UUᵀ` and `UᵀU`.
fn root_of_product(columns: &[f64], order: usize) -> Vec<f64> {
    let factor = view(columns, order);
    let side = factor.ncols().min(order);
    if factor.ncols() <= 1 {
        return columns.to_vec();
    }
    let mut gram = vec![0.0; side * side];
    if side == order {
        symmetric_product(&mut gram, factor, factor.transpose());
        return root_of(&gram, order);
    }
    symmetric_product(&mut gram, factor.transpose(), factor);
    let (eigen, null) = decomposed(&gram, side);
    let mut root = vec![0.0; order * (side - null)];
    product(&mut root, factor, eigen.vectors().subcols(null, side - null));
    root
}

/// An eigendecomposition, and how many of its eigenvalues are negligible.
fn decomposed(matrix: &[f64], order: usize) -> (Eigen, usize) {
    let top = max_abs(matrix);
    let mut eigen = Eigen::new(order);
    eigen.decompose(matrix, order);
    let floor = NEGLIGIBLE * eigen.values()[order - 1].max(top);
    let kept = eigen.values().iter().filter(|&&value| value > floor).count();
    (eigen, order - kept)
}
