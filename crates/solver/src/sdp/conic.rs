//! A conic program in Clarabel's form, `min qᵀx` with `b − Ax` in a product of cones, built from affine expressions.

use std::f64::consts::SQRT_2;

use clarabel::solver::SupportedConeT;

/// A constant plus a linear combination of variables.
#[derive(Clone, Default)]
pub(super) struct Affine {
    constant: f64,
    terms: Vec<(usize, f64)>,
}

impl Affine {
    pub fn constant(constant: f64) -> Self {
        Self { constant, terms: Vec::new() }
    }

    pub fn add(&mut self, factor: f64, other: &Self) {
        if factor != 0.0 {
            self.constant += factor * other.constant;
            self.terms.extend(other.terms.iter().map(|&(variable, weight)| (variable, factor * weight)));
        }
    }

    fn combination<const N: usize>(parts: [(f64, &Self); N]) -> Self {
        let mut sum = Self::default();
        for (factor, part) in parts {
            sum.add(factor, part);
        }
        sum
    }
}

/// The positions `(row, column)` of an upper triangle by columns, which is Clarabel's order.
pub(super) fn triangle(order: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..order).flat_map(|column| (0..=column).map(move |row| (row, column)))
}

/// A symmetric matrix of affine expressions.
#[derive(Clone)]
pub(super) struct Symmetric {
    pub order: usize,
    upper: Vec<Affine>,
}

impl Symmetric {
    pub fn from_fn(order: usize, mut entry: impl FnMut(usize, usize) -> Affine) -> Self {
        Self { order, upper: triangle(order).map(|(row, column)| entry(row, column)).collect() }
    }

    /// `value · I`.
    pub fn scalar(order: usize, value: &Affine) -> Self {
        Self::from_fn(order, |row, column| if row == column { value.clone() } else { Affine::default() })
    }

    pub fn zero(order: usize) -> Self {
        Self::scalar(order, &Affine::default())
    }

    pub fn at(&self, row: usize, column: usize) -> &Affine {
        let (low, high) = (row.min(column), row.max(column));
        &self.upper[high * (high + 1) / 2 + low]
    }

    pub fn trace(&self) -> Affine {
        let mut trace = Affine::default();
        for k in 0..self.order {
            trace.add(1.0, self.at(k, k));
        }
        trace
    }

    pub fn add(&mut self, factor: f64, other: &Self) {
        for (entry, other) in self.upper.iter_mut().zip(&other.upper) {
            entry.add(factor, other);
        }
    }

    /// `BᵀXB`, for this matrix `X` and a `basis` with as many rows.
    pub fn congruent(&self, basis: &nalgebra::DMatrix<f64>) -> Self {
        Self::from_fn(basis.ncols(), |left, right| {
            let mut entry = Affine::default();
            for ((row, column), value) in triangle(self.order).zip(&self.upper) {
                let mirrored = if row == column { 0.0 } else { basis[(column, left)] * basis[(row, right)] };
                entry.add(basis[(row, left)] * basis[(column, right)] + mirrored, value);
            }
            entry
        })
    }
}

/// A program under construction.
#[derive(Default)]
pub(super) struct Conic {
    /// The linear objective, which is to be maximised. It has an entry for each variable.
    pub objective: Vec<f64>,
    /// The entries of `A`, as triplets.
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
    pub values: Vec<f64>,
    /// `b`.
    pub constants: Vec<f64>,
    pub cones: Vec<SupportedConeT<f64>>,
}

impl Conic {
    pub fn variable(&mut self) -> Affine {
        self.objective.push(0.0);
        Affine { constant: 0.0, terms: vec![(self.objective.len() - 1, 1.0)] }
    }

    pub fn symmetric(&mut self, order: usize) -> Symmetric {
        Symmetric::from_fn(order, |_, _| self.variable())
    }

    /// A new variable that equals `value`. It keeps a long expression from being repeated wherever it is used.
    pub fn auxiliary(&mut self, value: &Affine) -> Affine {
        let variable = self.variable();
        self.require_equal(&variable, value);
        variable
    }

    pub fn auxiliary_matrix(&mut self, matrix: &Symmetric) -> Symmetric {
        Symmetric::from_fn(matrix.order, |row, column| self.auxiliary(matrix.at(row, column)))
    }

    /// Adds `factor · value`, which must have no constant, to the objective.
    pub fn add_to_objective(&mut self, factor: f64, value: &Affine) {
        for &(variable, weight) in &value.terms {
            self.objective[variable] += factor * weight;
        }
    }

    pub fn require_equal(&mut self, left: &Affine, right: &Affine) {
        self.push_row(1.0, &Affine::combination([(1.0, left), (-1.0, right)]));
        match self.cones.last_mut() {
            Some(SupportedConeT::ZeroConeT(rows)) => *rows += 1,
            _ => self.cones.push(SupportedConeT::ZeroConeT(1)),
        }
    }

    /// Requires the linear matrix inequality `[[first, corner], [cornerᵀ, last]] ⪰ 0`. It calls `corner` once for each
    /// entry, so `corner` may make new variables.
    pub fn require_lmi(
        &mut self,
        first: &Symmetric,
        mut corner: impl FnMut(&mut Self, usize, usize) -> Affine,
        last: &Symmetric,
    ) {
        let split = first.order;
        let whole = Symmetric::from_fn(split + last.order, |row, column| match (row < split, column < split) {
            (true, true) => first.at(row, column).clone(),
            (true, false) => corner(self, row, column - split),
            _ => last.at(row - split, column - split).clone(),
        });
        self.require_semidefinite(&whole);
    }

    /// Requires `matrix ⪰ 0`. At orders one and two that is a sign and a second-order cone, which cost less.
    fn require_semidefinite(&mut self, matrix: &Symmetric) {
        match &matrix.upper[..] {
            [only] => {
                self.push_row(1.0, only);
                self.cones.push(SupportedConeT::NonnegativeConeT(1));
            }
            [first, corner, last] => {
                self.push_row(1.0, &Affine::combination([(1.0, first), (1.0, last)]));
                self.push_row(1.0, &Affine::combination([(1.0, first), (-1.0, last)]));
                self.push_row(2.0, corner);
                self.cones.push(SupportedConeT::SecondOrderConeT(3));
            }
            upper => {
                for ((row, column), entry) in triangle(matrix.order).zip(upper) {
                    self.push_row(if row == column { 1.0 } else { SQRT_2 }, entry);
                }
                self.cones.push(SupportedConeT::PSDTriangleConeT(matrix.order));
            }
        }
    }

    fn push_row(&mut self, factor: f64, value: &Affine) {
        for &(variable, weight) in &value.terms {
            self.rows.push(self.constants.len());
            self.columns.push(variable);
            self.values.push(-factor * weight);
        }
        self.constants.push(factor * value.constant);
    }
}
