//! Checks on an incidence matrix, in which sums of entries are exact.
//!
//! The lower bounds here come from a row or a few: the parity of a row's sum, an entry that outweighs the rest of its
//! row, and an odd cycle of rows with two entries.

use std::collections::HashMap;
use std::sync::OnceLock;

use signwalk_model::{Incidence, Sparse};

use crate::Gram;
use crate::exact::ExactSum;
use crate::measure::Measure;

/// Below this, sums and doubled sums of integers are exact.
const EXACT_INTEGERS: f64 = (1u64 << 50) as f64;

/// The checks on an incidence matrix.
pub struct IncidenceCheck<'a> {
    /// The matrix, with a line for each row.
    pub rows: &'a Sparse,
    /// The largest absolute row sum.
    pub(crate) largest_row_sum: f64,
    integer: bool,
    /// The greatest common divisor of all entries if they are integers or all of one size, and otherwise 0.
    step: f64,
    /// Whether any row's sum is an even multiple of `step`, and whether any is an odd multiple.
    parities: [bool; 2],
    gram: OnceLock<Option<Gram>>,
}

/// Returns the greatest common divisor. Every double is a multiple of a power of two and `%` is exact, so Euclid's
/// algorithm works on any entries.
fn common_divisor(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |mut divisor, value| {
        let mut rest = value.abs();
        while rest != 0.0 && rest != divisor {
            (divisor, rest) = (rest, divisor % rest);
        }
        divisor
    })
}

/// Whether the sum of `values`, under any signs, is an odd multiple of their common `divisor`.
fn is_odd_multiple(values: &[f64], divisor: f64) -> bool {
    values.iter().filter(|&&value| value.abs() == divisor || value % (2.0 * divisor) != 0.0).count() % 2 == 1
}

impl<'a> IncidenceCheck<'a> {
    pub(super) fn new(incidence: &'a Incidence) -> Self {
        let rows = &incidence.rows;
        let lines = (0..rows.lines()).map(|row| rows.line(row).1).filter(|values| !values.is_empty());
        let largest_row_sum =
            lines.clone().map(|values| values.iter().map(|value| value.abs()).sum()).fold(0.0, f64::max);
        let integer = largest_row_sum < EXACT_INTEGERS && rows.values.iter().all(|&value| value == value as i64 as f64);
        let on_a_grid = integer || rows.values.iter().all(|value| value.abs() == rows.values[0].abs());
        let step = if on_a_grid { common_divisor(&rows.values) } else { 0.0 };
        let mut parities = [false; 2];
        if step > 0.0 {
            for values in lines {
                parities[usize::from(is_odd_multiple(values, step))] = true;
            }
        }
        Self { rows, largest_row_sum, integer, step, parities, gram: OnceLock::new() }
    }

    /// The number of items, which are the columns.
    pub fn items(&self) -> usize {
        self.rows.width
    }

    pub(super) fn step(&self) -> f64 {
        self.step
    }

    /// Whether plain floating point is exact on this matrix.
    pub fn is_integer(&self) -> bool {
        self.integer
    }

    /// Measures the largest absolute row sum under these coefficients.
    pub(super) fn measure(&self, coefficients: &[f64]) -> Measure {
        let plain = self.integer && coefficients.iter().all(|c| c.abs() == 1.0);
        let (mut nearest, mut above) = (0.0f64, 0.0f64);
        let mut sum = ExactSum::default();
        for row in (0..self.rows.lines()).map(|row| self.rows.entries(row)) {
            sum.clear();
            if plain {
                sum.add(row.map(|(item, value)| coefficients[item] * value).sum());
            } else {
                for (item, value) in row {
                    sum.add_product(coefficients[item], value, 1.0);
                }
            }
            let (low, high) = sum.bracket();
            (nearest, above) = (nearest.max(sum.estimate().abs()), above.max(low.abs()).max(high.abs()));
        }
        Measure::Exact { nearest, above }
    }

    /// Raises a bound to the next value that an answer can have. A row's sum is a multiple of the entries' common
    /// divisor, with a parity that no signing changes.
    pub(super) fn rounded_up(&self, bound: f64) -> f64 {
        let Self { step, parities, .. } = *self;
        if step == 0.0 || bound / step >= EXACT_INTEGERS {
            return bound;
        }
        // The quotient's rounding can only lower the multiple.
        let mut multiple = (bound / step).ceil();
        multiple += f64::from(!parities[(multiple % 2.0) as usize]);
        let product = multiple * step;
        bound.max(if multiple.mul_add(step, -product) < 0.0 { product.next_down() } else { product })
    }

    pub(super) fn row(&self, row: usize) -> Result<(&[u32], &[f64]), String> {
        if row < self.rows.lines() { Ok(self.rows.line(row)) } else { Err(format!("there is no row {row}")) }
    }

    /// Returns the greatest common divisor of a row if its sum is an odd multiple of that, and so never 0. Otherwise it
    /// returns 0.
    pub fn parity_bound(&self, row: usize) -> Result<f64, String> {
        let values = self.row(row)?.1;
        let divisor = common_divisor(values);
        Ok(if is_odd_multiple(values, divisor) { divisor } else { 0.0 })
    }

    /// Returns the size of an item's entry less the sizes of the rest of its row.
    pub(super) fn heavy_bound(&self, row: usize, item: usize) -> Result<f64, String> {
        self.row(row)?;
        let terms = self.rows.entries(row).map(|(other, value)| if other == item { value.abs() } else { -value.abs() });
        Ok(terms.collect::<ExactSum>().bracket().0)
    }

    /// Returns the bound from an odd cycle. A row `(a, b)` is below `|a| + |b|` only if `xᵢxⱼ = −sign(ab)`. When every
    /// item occurs an even number of times, the left sides multiply to 1. So if the right sides multiply to −1, some
    /// row fails.
    pub(super) fn cycle_bound(&self, rows: &[usize]) -> Result<f64, String> {
        let mut odd_items = HashMap::new();
        let mut contradictory = false;
        let mut bound = f64::INFINITY;
        for &row in rows {
            let (&[i, j], &[a, b]) = self.row(row)? else { return Err(format!("row {row} does not have two entries")) };
            for item in [i, j] {
                *odd_items.entry(item).or_insert(false) ^= true;
            }
            contradictory ^= (a > 0.0) == (b > 0.0);
            bound = bound.min([a.abs(), b.abs()].into_iter().collect::<ExactSum>().bracket().0);
        }
        if !contradictory || odd_items.values().any(|&odd| odd) {
            return Err("its rows do not form an odd cycle".into());
        }
        Ok(bound)
    }

    pub(super) fn gram(&self) -> Option<&Gram> {
        let formed = || (self.items() <= Gram::MAX_ITEMS).then(|| Gram::of_rows(self.rows, self.largest_row_sum));
        self.gram.get_or_init(formed).as_ref()
    }
}
