//! Sums without rounding, and bounds on the rounding of all other arithmetic.
//!
//! Exact sums are floating-point expansions, built from Knuth's two-sum and from products split by a fused
//! multiply-add. All other arithmetic is bounded in the standard model, by multiples of Higham's `γₙ`.

/// The smallest positive number, and so more than one operation can lose to underflow.
pub(super) const SMALLEST: f64 = f64::from_bits(1);
/// The low-order parts of a product below this may have underflowed.
const LEAST_EXACT_PRODUCT: f64 = 1e-250;

/// Twice the usual bound on the relative error of `operations` roundings in a row. The factor of two pays for the
/// rounding in the formulas that use it.
pub(super) fn gamma(operations: usize) -> f64 {
    (operations + 2) as f64 * f64::EPSILON
}

/// A sum held as non-overlapping parts, smallest first (Shewchuk, *Adaptive precision floating-point arithmetic and
/// fast robust geometric predicates*, 1997).
#[derive(Clone, Default)]
pub(super) struct ExactSum {
    parts: Vec<f64>,
    /// A bound on what products have lost to underflow.
    pub lost: f64,
}

impl ExactSum {
    pub fn clear(&mut self) {
        self.parts.clear();
        self.lost = 0.0;
    }

    pub fn add(&mut self, mut term: f64) {
        self.parts.retain_mut(|part| {
            let sum = term + *part;
            let taken = sum - term;
            *part = (term - (sum - taken)) + (*part - taken);
            term = sum;
            *part != 0.0
        });
        if term != 0.0 {
            self.parts.push(term);
        }
    }

    /// Adds `weight · left · right`. The weight's size must be at most 1.
    pub fn add_product(&mut self, weight: f64, left: f64, right: f64) {
        if weight == 0.0 || left == 0.0 || right == 0.0 {
            return;
        }
        let split = |a: f64, b: f64| [a * b, a.mul_add(b, -(a * b))];
        for part in split(left, right).into_iter().filter(|&part| part != 0.0) {
            for part in split(weight, part).into_iter().filter(|&part| part != 0.0) {
                self.add(part);
            }
        }
        let is_plain = weight.abs() == 1.0 && right == 1.0;
        if !is_plain && (weight * left * right).abs() < LEAST_EXACT_PRODUCT {
            self.lost += 4.0 * SMALLEST;
        }
    }

    /// Adds `weight · other`. The weight's size must be at most 1.
    pub fn add_multiple(&mut self, weight: f64, other: &Self) {
        for &part in &other.parts {
            self.add_product(weight, part, 1.0);
        }
        self.lost += other.lost;
    }

    /// A number within a few roundings of the sum.
    pub fn estimate(&self) -> f64 {
        let rough: f64 = self.parts.iter().sum();
        if self.parts.len() < 3 { rough + 0.0 } else { rough + self.minus(rough).parts.iter().sum::<f64>() }
    }

    fn minus(&self, number: f64) -> Self {
        let mut difference = self.clone();
        difference.add(-number);
        difference
    }

    /// Returns a lower and an upper bound on the sum, which are as close as doubles allow.
    pub fn bracket(&self) -> (f64, f64) {
        let (mut below, mut above) = (self.estimate(), self.estimate());
        if self.parts.len() > 1 && above.is_finite() {
            // The largest part outweighs the others, so it gives the sign.
            while self.minus(below).parts.last().is_some_and(|&part| part < 0.0) {
                below = below.next_down();
            }
            while self.minus(above).parts.last().is_some_and(|&part| part > 0.0) {
                above = above.next_up();
            }
        }
        if self.lost > 0.0 { ((below - self.lost).next_down(), (above + self.lost).next_up()) } else { (below, above) }
    }
}

impl FromIterator<f64> for ExactSum {
    fn from_iter<I: IntoIterator<Item = f64>>(terms: I) -> Self {
        let mut sum = Self::default();
        for term in terms {
            sum.add(term);
        }
        sum
    }
}
