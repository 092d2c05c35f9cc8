//! The matrices by which a table's `deviation` is defined. Their constants are part of that definition, and are not
//! tuning. The search aims at the balance of its columns instead.
//!
//! A row's matrix is `vvᵀ` for `v = (intercept, whitened numbers)`, whose sum over a part holds the part's size, means
//! and covariances; and beside it a block that counts the row's categories. Released results are verified against
//! these very numbers, so not even their rounding may change. A wide table takes [`Shortcuts`] that do round otherwise,
//! and its released results are verified without them if that matters.

use nalgebra::DMatrix;

use super::column::Column;
use super::whitening::Whitened;
use crate::{Incidence, InputError, Matrices, Sparse, Terms};

/// The first coordinate of every row's vector. The means weigh this many times as much as the covariances.
const INTERCEPT: f64 = 3.0;
/// The most coordinates for one column's categories in a table that also has numbers. The rarer categories share the
/// last, because each coordinate costs a dimension.
const MAX_CATEGORIES: usize = 40;
/// If the rows' vectors, written out, would hold more numbers than this, each row has a single vector for all its
/// columns.
const MAX_FACTOR_NUMBERS: usize = 5_000_000;
/// Dense matrices up to this order cost too little to be worth avoiding.
pub(super) const SMALL_ORDER: usize = 256;
/// A category's entry where each row is a single vector. [`Structure::LowRank`] needs it to be a small integer.
const SINGLE_VECTOR_INDICATOR: f64 = 2.0;
/// Otherwise, the square of a category's entry over the mean squared length of a row's vector of numbers. So one row
/// too many in a category counts a little less than one row's numbers do.
const CATEGORY_WEIGHT: f64 = 0.7;
/// The two ways of whitening are taken to differ by at most this many roundings, times the condition number.
const DRIFT_ROUNDINGS: f64 = 100.0;

/// Whether a wide table may avoid the matrices whose order is its number of columns.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shortcuts {
    Allowed,
    Forbidden,
}

/// The family on which a table's split is measured.
#[derive(Clone, Debug)]
pub enum TableFamily {
    /// A table with no numbers has a set of rows for each category.
    Counts(Incidence),
    /// A table with numbers has a matrix for each row.
    Moments(Moments),
}

/// A matrix for each row of a table, whose sum over a part holds the part's counts and its first and second moments. A
/// row's matrix is the sum of `vvᵀ` over its vectors, which share no coordinate.
#[derive(Clone, Debug)]
pub struct Moments {
    /// A line for each row: the sum of its vectors.
    pub entries: Sparse,
    /// The vector that each coordinate belongs to, ascending.
    vector_of: Vec<usize>,
    /// The number of vectors in a row.
    rank: usize,
    /// The coordinates before this are the intercept and the numbers, for which every row has entries.
    pub first_category: usize,
    /// How the family can be measured on small matrices.
    pub structure: Structure,
    /// If a shortcut was taken, the share of a deviation by which it may differ from that of earlier releases.
    pub drift: Option<f64>,
}

/// What keeps the matrices small on which a family is measured.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Structure {
    /// Its order is small, or not far above its number of rows.
    Dense,
    /// There is a block for the numbers, and one for each column's categories.
    BlockDiagonal,
    /// Each row is one vector, whose categories are small integers, so a sum's rank is at most the number of rows.
    LowRank,
}

impl TableFamily {
    pub(super) fn of(columns: &[Column], rows: usize, shortcuts: Shortcuts) -> Result<Self, InputError> {
        let numeric: Vec<&[f64]> = columns.iter().filter_map(Column::numbers).collect();
        let most = if numeric.is_empty() { usize::MAX } else { MAX_CATEGORIES };
        let categorical: Vec<_> = columns.iter().filter_map(Column::memberships).collect();
        let incomplete: Vec<&[f64]> =
            numeric.iter().copied().filter(|numbers| numbers.iter().any(|x| x.is_nan())).collect();
        let widths: Vec<usize> =
            // A column with missing numbers has one more coordinate, which indicates them.
            categorical.iter().map(|marks| marks.names.len().min(most)).chain(incomplete.iter().map(|_| 1)).collect();
        let count: usize = widths.iter().sum();
        let indicators_of = |row: usize| {
            let (mut coordinates, mut start) = (Vec::new(), 0);
            for (marks, width) in categorical.iter().zip(&widths) {
                coordinates.extend(marks.of(row).map(|number| start + number.min(width - 1)));
                start += width;
            }
            coordinates.extend((0..incomplete.len()).filter(|&k| incomplete[k][row].is_nan()).map(|k| start + k));
            coordinates.dedup();
            coordinates.into_iter()
        };
        if numeric.is_empty() {
            let by_row =
                Sparse::from_lines(count, (0..rows).map(|row| indicators_of(row).map(|indicator| (indicator, 1.0))));
            return Ok(Self::Counts(Incidence { rows: by_row.transposed() }));
        }

        let is_wide = shortcuts == Shortcuts::Allowed && numeric.len() > rows.max(SMALL_ORDER);
        let Whitened { coordinates: whitened, condition } =
            if is_wide { Whitened::by_gram_matrix(&numeric)? } else { Whitened::by_correlations(&numeric)? };
        let start = 1 + whitened.ncols();
        let rank = if rows * (1 + widths.len()) * (start + count) > MAX_FACTOR_NUMBERS { 1 } else { 1 + widths.len() };
        let indicator = if rank == 1 {
            SINGLE_VECTOR_INDICATOR
        } else {
            (CATEGORY_WEIGHT * (INTERCEPT.powi(2) + whitened.ncols() as f64)).sqrt()
        };
        let line = |row: usize| {
            let whitened = &whitened;
            let numbers = (1..start).map(move |k| (k, whitened[(row, k - 1)]));
            [(0, INTERCEPT)].into_iter().chain(numbers).chain(indicators_of(row).map(move |at| (start + at, indicator)))
        };
        let mut vector_of = vec![0; start];
        for (k, &width) in widths.iter().enumerate() {
            vector_of.extend(std::iter::repeat_n((k + 1).min(rank - 1), width));
        }
        let structure = match rank {
            _ if shortcuts == Shortcuts::Forbidden || count <= SMALL_ORDER.max(2 * rows) => Structure::Dense,
            1 => Structure::LowRank,
            _ => Structure::BlockDiagonal,
        };
        let drift = if is_wide {
            Some(DRIFT_ROUNDINGS * f64::EPSILON * condition)
        } else {
            (structure != Structure::Dense).then_some(0.0)
        };
        let entries = Sparse::from_lines(start + count, (0..rows).map(line));
        Ok(Self::Moments(Moments { entries, vector_of, rank, first_category: start, structure, drift }))
    }
}

impl Moments {
    /// A family with one vector for each row.
    pub fn of_vectors(entries: Sparse) -> Self {
        let order = entries.width;
        Self {
            entries,
            vector_of: vec![0; order],
            rank: 1,
            first_category: order,
            structure: Structure::Dense,
            drift: None,
        }
    }

    /// The order of the rows' matrices.
    pub fn order(&self) -> usize {
        self.entries.width
    }

    /// A bound on the order of the matrices on which it is measured.
    pub fn measured_order(&self) -> usize {
        match self.structure {
            Structure::Dense => self.order(),
            Structure::BlockDiagonal => self.first_category.max(MAX_CATEGORIES),
            Structure::LowRank => self.first_category + self.entries.lines(),
        }
    }

    /// Returns the diagonal blocks as families: that of the rows' first vectors, that of their second, and so on, each
    /// in its own coordinates.
    pub fn blocks(&self) -> Vec<Self> {
        let (mut blocks, mut start) = (Vec::new(), 0);
        for block in self.vector_of.chunk_by(|a, b| a == b) {
            let end = start + block.len();
            let line = |row: usize| {
                let (coordinates, values) = self.entries.line(row);
                let [from, to] = [start, end].map(|limit| coordinates.partition_point(|&at| (at as usize) < limit));
                (from..to).map(move |k| (coordinates[k] as usize - start, values[k]))
            };
            blocks.push(Self::of_vectors(Sparse::from_lines(block.len(), (0..self.entries.lines()).map(line))));
            start = end;
        }
        blocks
    }

    /// A row's vectors, each as its coordinates and their values. Those with no entry are left out.
    pub fn vectors(&self, row: usize) -> impl Iterator<Item = (&[u32], &[f64])> {
        let (coordinates, mut values) = self.entries.line(row);
        let vectors = coordinates.chunk_by(|&a, &b| self.vector_of[a as usize] == self.vector_of[b as usize]);
        vectors.map(move |coordinates| (coordinates, values.split_off(..coordinates.len()).unwrap_or_default()))
    }

    /// The same family with every zero written out.
    pub fn dense(&self) -> Matrices {
        let rows = self.entries.lines();
        let mut columns = DMatrix::zeros(self.order(), rows * self.rank);
        for row in 0..rows {
            for (coordinate, value) in self.entries.entries(row) {
                columns[(coordinate, row * self.rank + self.vector_of[coordinate])] = value;
            }
        }
        let starts = (0..=rows).map(|row| row * self.rank).collect();
        Matrices { terms: Terms::Factors { columns, starts }, complex: false, whiten: false }
    }
}
