//! Checks on a family of matrices.
//!
//! An answer's value is the norm of `Σ cᵢAᵢ`, which is formed as a [`Ball`], and formed again without rounding if
//! cancellation has made the ball wide. A whitened family is measured as `Pᵀ(Σ cᵢAᵢ)P` for an approximate whitener `P`,
//! which is trusted only as far as `‖PᵀΣAᵢP − I‖ ≤ distortion`.

use std::borrow::Cow;
use std::sync::OnceLock;

use nalgebra::{DVector, DVectorView};
use rayon::prelude::*;
use signwalk_model::{Matrices, Terms};
use signwalk_numerics::{Spectrum, power_of_two};

use crate::ball::{Ball, Matrix, absolute_product_norm, norm_bound};
use crate::exact::{SMALLEST, gamma};
use crate::explicit::Explicit;
use crate::measure::{Measure, Whitener};
use crate::sums::{careful_congruence, exact_sum, sum};
use crate::{Gram, whitening};

/// A sum whose radius is a larger share of it than this is formed again without rounding. Lowering it sharpens bounds,
/// and costs time.
const MAX_RELATIVE_RADIUS: f64 = 1e-7;
/// The number of items that are whitened at a time, which limits the memory.
const BATCH: usize = 256;
/// More than underflow can take from a sum when the coordinates are scaled.
const EQUILIBRATION_UNDERFLOW: f64 = 1e-290;
/// An item's rank counts the eigenvalues above this share of its largest.
const RANK_THRESHOLD: f64 = 1e-10;
/// The share that counts for matrices given whole, which are accepted with the rounding of single precision.
const DENSE_RANK_THRESHOLD: f64 = 1e-6;

/// The checks on a family of matrices.
pub struct MatrixCheck<'a> {
    /// The family as the problem has it.
    pub input: &'a Matrices,
    /// The input's terms. Those of a whitened family are on the kept coordinates, and divided by the whitening's
    /// `units`.
    terms: Cow<'a, Terms>,
    whitening: Option<Whitening>,
    spectra: OnceLock<Vec<(f64, usize)>>,
    gram: OnceLock<Option<Gram>>,
}

/// The change of coordinates for a family that is to be whitened.
struct Whitening {
    /// The input's coordinates that are kept.
    kept: Vec<usize>,
    /// The power of two by which each of those is divided.
    units: Vec<f64>,
    /// `P`, which is trusted only as far as `‖PᵀΣAᵢP − I‖ ≤ distortion`.
    basis: Matrix,
    distortion: f64,
    /// A bound on what dividing by the units has lost to underflow, in any sum.
    lost: f64,
    /// A second whitener, from `PᵀΣAᵢP` formed with more care. It is made only once a measure has been too rough.
    refined: Box<OnceLock<Option<Whitener>>>,
}

impl<'a> MatrixCheck<'a> {
    /// `kept` are the coordinates to whiten on, if the family is to be whitened.
    pub(super) fn new(input: &'a Matrices, kept: Option<Vec<usize>>) -> Self {
        let mut terms = Cow::Borrowed(&input.terms);
        let whitening = kept.map(|kept| {
            let units;
            (terms, units) = whitening::equilibrated(input, &kept);
            let ones = vec![1.0; input.items()];
            let total = sum(&terms, &ones);
            let basis = total.whitener();
            let mut distortion = total.congruence(&basis).distortion();
            if let Some(total) = (distortion > MAX_RELATIVE_RADIUS).then(|| exact_sum(&terms, &ones)).flatten() {
                distortion = total.congruence(&basis).distortion();
            }
            Whitening {
                kept,
                units,
                basis,
                distortion,
                lost: if whitening::may_underflow(&input.terms) { EQUILIBRATION_UNDERFLOW } else { 0.0 },
                refined: Box::default(),
            }
        });
        Self { input, terms, whitening, spectra: OnceLock::new(), gram: OnceLock::new() }
    }

    /// The number of matrices.
    pub fn items(&self) -> usize {
        self.input.items()
    }

    /// Whether the input was complex, so that every eigenvalue here occurs twice.
    pub fn is_complex(&self) -> bool {
        self.input.complex
    }

    /// The order of the matrices that the methods here return.
    pub fn order(&self) -> usize {
        self.whitening.as_ref().map_or(self.input.order(), |whitening| whitening.kept.len())
    }

    /// The coordinates of a whitened family, unless they are all of them.
    pub fn kept_coordinates(&self) -> Option<Vec<usize>> {
        self.whitening.as_ref().map(|whitening| whitening.kept.clone()).filter(|kept| kept.len() < self.input.order())
    }

    fn whitened(&self, ball: Ball) -> Ball {
        match &self.whitening {
            Some(whitening) => Ball { radius: ball.radius + whitening.lost, ..ball }.congruence(&whitening.basis),
            None => ball,
        }
    }

    /// Encloses `Σ cᵢAᵢ`, whitened if the family is.
    pub fn sum(&self, coefficients: &[f64]) -> Ball {
        self.whitened(sum(&self.terms, coefficients))
    }

    /// `Σ Tr Aᵢ`.
    pub(super) fn mass(&self) -> f64 {
        match &*self.terms {
            _ if self.whitening.is_some() => self.order() as f64,
            Terms::Factors { columns, .. } => columns.norm_squared(),
            Terms::Dense(terms) => terms.iter().map(|term| term.trace()).sum(),
        }
    }

    pub(super) fn measure(&self, coefficients: &[f64]) -> Measure {
        self.measure_within(coefficients, 0.0)
    }

    /// Measures the deviation of a part. `members` has 1 for each item in it, and 0 for the others.
    pub(super) fn measure_part(&self, members: &[f64], share: f64) -> Measure {
        // The members' coefficient, 1 − share, has been rounded by this much.
        let rounding = ((1.0 - (1.0 - share)) - share).abs();
        let error = match (rounding > 0.0).then(|| self.sum(members)) {
            Some(part) => 2.0 * rounding * (norm_bound(&part.mid) + part.radius) + SMALLEST,
            None => 0.0,
        };
        self.measure_within(&members.iter().map(|member| member - share).collect::<Vec<_>>(), error)
    }

    /// Measures the norm of a matrix that is within `error` of [`Self::sum`].
    pub(super) fn measure_within(&self, coefficients: &[f64], error: f64) -> Measure {
        let mut ball = self.sum(coefficients);
        if let Some(exact) =
            ball.is_wider_than(MAX_RELATIVE_RADIUS).then(|| exact_sum(&self.terms, coefficients)).flatten()
        {
            ball = self.whitened(exact);
        }
        ball.radius += error;
        let Some(whitening) = &self.whitening else {
            return Measure::Norm { ball, distortion: 0.0, cap: f64::INFINITY };
        };
        // Whitened matrices that are exactly positive semidefinite sum to I, and no signing exceeds that.
        let cap = if matches!(*self.terms, Terms::Factors { .. }) { 1.0 } else { f64::INFINITY };
        let carefully = |coefficients: &[f64], error: f64| {
            let ball = careful_congruence(&self.terms, coefficients, &whitening.basis)?;
            let lost = whitening.lost * absolute_product_norm(&whitening.basis, &whitening.basis);
            Some(Ball { radius: ball.radius + lost + error, ..ball })
        };
        Measure::Norm { ball, distortion: whitening.distortion, cap }.refined_by(|| {
            // Not `get_or_init`: a thread that waits for rayon in there could start on another part, and block itself.
            if whitening.refined.get().is_none() {
                let _ = whitening.refined.set(carefully(&vec![1.0; self.items()], 0.0).as_ref().map(Whitener::new));
            }
            Some(whitening.refined.get()?.as_ref()?.measure(&carefully(coefficients, error)?, cap))
        })
    }

    /// One item's matrix, before any whitening.
    fn term(&self, item: usize) -> Ball {
        match &*self.terms {
            Terms::Factors { columns, starts } => {
                Ball::gram_of(&columns.columns_range(starts[item]..starts[item + 1]).transpose(), 0)
            }
            Terms::Dense(terms) => Ball::around(terms[item].clone(), 0.0),
        }
    }

    /// Each item's norm and rank, estimated.
    pub fn spectra(&self) -> &[(f64, usize)] {
        let noise = if matches!(*self.terms, Terms::Dense(_)) { DENSE_RANK_THRESHOLD } else { RANK_THRESHOLD };
        let summary = |matrix: &Matrix| {
            let Some(spectrum) = Spectrum::of(matrix) else { return (0.0, 0) };
            let norm = spectrum.greatest().max(0.0);
            (norm, spectrum.count_above(noise * norm))
        };
        self.spectra.get_or_init(|| match &*self.terms {
            Terms::Factors { starts, .. } => {
                // In batches, since the whitened columns would be as large as the input.
                let of_batch = |first: usize| {
                    let starts = &starts[first..starts.len().min(first + BATCH + 1)];
                    let columns = self.columns(starts[0], starts[starts.len() - 1] - starts[0]);
                    let of_item = |span: &[usize]| {
                        let factor = columns.columns_range(span[0] - starts[0]..span[1] - starts[0]);
                        match factor.ncols() {
                            1 => (factor.norm_squared(), usize::from(factor.norm_squared() > 0.0)),
                            rank if rank <= factor.nrows() => summary(&(factor.transpose() * factor)),
                            _ => summary(&(factor * factor.transpose())),
                        }
                    };
                    starts.windows(2).map(of_item).collect::<Vec<_>>()
                };
                (0..self.items()).into_par_iter().step_by(BATCH).flat_map_iter(of_batch).collect()
            }
            Terms::Dense(_) => {
                (0..self.items()).into_par_iter().map(|i| summary(&self.whitened(self.term(i)).mid)).collect()
            }
        })
    }

    /// Returns `count` of the factors' columns from `first` on, whitened if the family is.
    pub fn columns(&self, first: usize, count: usize) -> Matrix {
        let Terms::Factors { columns, .. } = &*self.terms else { return Matrix::zeros(self.order(), count) };
        let columns = columns.columns(first, count);
        self.whitening.as_ref().map_or_else(|| columns.into(), |whitening| whitening.basis.transpose() * columns)
    }

    /// Maps a vector of the whitened space to the input's coordinates.
    pub fn in_input_coordinates(&self, vector: &[f64]) -> Vec<f64> {
        let Some(Whitening { kept, units, basis, .. }) = &self.whitening else { return vector.to_vec() };
        let scaled = basis * DVectorView::from(vector);
        let mut mapped = vec![0.0; self.input.order()];
        for (k, &coordinate) in kept.iter().enumerate() {
            mapped[coordinate] = scaled[k] / units[k];
        }
        mapped
    }

    /// Returns the bound from an item that outweighs the rest along the vector `z`. For every signed sum `H`,
    /// `|zᵀHz| ≥ 2|zᵀAᵢz| − Σⱼ|zᵀAⱼz|`.
    pub(super) fn heavy_bound(&self, item: usize, vector: &[f64]) -> Result<f64, String> {
        if item >= self.items() || vector.len() != self.input.order() {
            return Err(format!(
                "it needs an item below {} and a vector of length {}",
                self.items(),
                self.input.order()
            ));
        }
        let mut z = match &self.whitening {
            Some(Whitening { kept, units, .. }) => DVector::from_fn(kept.len(), |k, _| vector[kept[k]] * units[k]),
            None => DVector::from_column_slice(vector),
        };
        z /= power_of_two(z.iter().fold(0.0, |largest, entry| entry.abs().max(largest)));
        let size = z.abs();
        // Each form comes with the same form in absolute values, which scales its rounding.
        let form = |item: usize| match &*self.terms {
            Terms::Factors { columns, starts } => (starts[item]..starts[item + 1])
                .map(|k| (columns.column(k).dot(&z).powi(2), columns.column(k).abs().dot(&size).powi(2)))
                .fold((0.0, 0.0, 0), |sum, form| (sum.0 + form.0, sum.1 + form.1, sum.2 + 1)),
            Terms::Dense(terms) => ((&terms[item] * &z).dot(&z).abs(), (terms[item].abs() * &size).dot(&size), 1),
        };
        let forms: Vec<(f64, f64, usize)> = (0..self.items()).map(form).collect();
        let (total, scale, count) =
            forms.iter().fold((0.0, 0.0, 0), |sum, form| (sum.0 + form.0, sum.1 + form.1, sum.2 + form.2));
        let error =
            gamma(2 * z.len() + count + 4) * scale + ((count + 1) * (z.len() + 1).pow(2)) as f64 * 16.0 * SMALLEST;
        let length = if self.whitening.is_some() { total + error } else { z.norm_squared() };
        Ok((2.0 * forms[item].0 - total - 3.0 * error) / (length * (1.0 + gamma(z.len() + 4))))
    }

    /// Writes out every item, in as few dimensions as hold them all. Returns `None` if that takes too many numbers.
    pub(super) fn explicit(&self) -> Option<Explicit> {
        let span = match &*self.terms {
            Terms::Factors { columns, .. }
                if self.whitening.is_none() && (1..self.order()).contains(&columns.ncols()) =>
            {
                Some((columns / power_of_two(columns.amax())).qr().q())
            }
            _ => None,
        };
        let order = span.as_ref().map_or(self.order(), |basis| basis.ncols());
        if order == 0 || self.items() * order * order > Explicit::MAX_FOR_MATRICES {
            return None;
        }
        let (basis, distortion) = match (&span, &self.whitening) {
            (Some(basis), _) => (Some(basis), Ball::gram_of(basis, 0).distortion()),
            (_, Some(whitening)) => (Some(&whitening.basis), whitening.distortion),
            _ => (None, 0.0),
        };
        let stretch = basis.map_or(1.0, |basis| absolute_product_norm(basis, basis));
        let term = |item: usize| match (&*self.terms, basis) {
            (Terms::Factors { columns, starts }, Some(basis)) if starts[item] < starts[item + 1] => {
                // E = VᵀP is off by at most e in the Frobenius norm, so EᵀE is off by at most e(2‖E‖ + e).
                let factor = columns.columns_range(starts[item]..starts[item + 1]).transpose();
                let error = gamma(self.order())
                    * (factor.norm_squared() + factor.len() as f64 * SMALLEST).sqrt()
                    * stretch.sqrt();
                let mut ball = Ball::gram_of(&(factor * basis), 0);
                ball.radius += 2.0 * error * (2.0 * (ball.mid.trace() + ball.radius).sqrt() + error);
                ball
            }
            (Terms::Factors { .. }, Some(_)) => Ball::around(Matrix::zeros(order, order), 0.0),
            (_, Some(basis)) => self.term(item).congruence(basis),
            (_, None) => self.term(item),
        };
        let balls = (0..self.items()).into_par_iter().map(|item| vec![term(item)]).collect();
        Some(Explicit::new(balls, distortion))
    }

    pub(super) fn gram(&self) -> Option<&Gram> {
        let formed = || self.explicit().map(|explicit| Gram::of_matrices(&explicit));
        self.gram.get_or_init(|| (self.items() <= Gram::MAX_ITEMS).then(formed).flatten()).as_ref()
    }
}
