//! The sums of some range constraints, kept current as units move.

use signwalk_model::Sparse;

use super::constraints::RangeConstraints;

/// The relative room that a hard range leaves for the rounding of a sum that moves away from its value and comes back.
const DRIFT: f64 = 1e-10;

/// A unit leaves one part for another, and perhaps a partner comes back.
#[derive(Clone, Copy)]
pub(crate) struct Exchange {
    pub unit: usize,
    pub partner: Option<usize>,
    pub from: usize,
    pub to: usize,
}

/// One constraint: a row's sum over one part, and its range.
#[derive(Clone, Copy)]
pub(crate) struct BoundedSum {
    pub sum: f64,
    pub low: f64,
    pub high: f64,
}

impl BoundedSum {
    /// The distance from the sum to the range, if the sum were shifted.
    #[inline(always)]
    pub fn violation(&self, shift: f64) -> f64 {
        let (under, over) = (self.low - (self.sum + shift), self.sum + shift - self.high);
        let worse = if under > over { under } else { over };
        if worse > 0.0 { worse } else { 0.0 }
    }

    #[inline(always)]
    pub fn change(&self, shift: f64) -> f64 {
        self.violation(shift) - self.violation(0.0)
    }
}

/// The hard constraints, followed by the soft ones. The first row is always the sizes.
pub(crate) struct RangeSums {
    pub(super) rows: Sparse,
    columns: Sparse,
    pub parts: usize,
    /// Row after row, a constraint for each part.
    pub(super) constraints: Vec<BoundedSum>,
    /// The index of the first soft constraint.
    pub(super) first_soft: usize,
    /// How many constraints are violated, and the sum of their violations.
    violated: usize,
    violation: f64,
}

impl RangeSums {
    /// The first set of `hard` must be the sizes. Hard ranges are widened as far as it takes for `parts` to meet them.
    pub fn new(hard: &[&RangeConstraints], soft: Option<&RangeConstraints>, parts: &[usize]) -> Self {
        let count = hard[0].parts;
        let sets = || hard.iter().copied().chain(soft);
        let rows = sets().flat_map(|set| (0..set.rows.lines()).map(|row| set.rows.entries(row)));
        let rows = Sparse::from_lines(parts.len(), rows);
        let mut constraints: Vec<BoundedSum> =
            sets().flat_map(|set| &set.bounds).map(|&[low, high]| BoundedSum { sum: 0.0, low, high }).collect();
        for row in 0..rows.lines() {
            for (unit, value) in rows.entries(row) {
                constraints[row * count + parts[unit]].sum += value;
            }
        }
        let first_soft = hard.iter().map(|set| set.bounds.len()).sum();
        for constraint in &mut constraints[..first_soft] {
            let drift = DRIFT * (1.0 + constraint.sum.abs());
            constraint.low = constraint.low.min(constraint.sum - drift);
            constraint.high = constraint.high.max(constraint.sum + drift);
        }
        let violated = constraints.iter().filter(|constraint| constraint.violation(0.0) > 0.0).count();
        let violation = constraints.iter().map(|constraint| constraint.violation(0.0)).sum();
        Self { columns: rows.transposed(), rows, parts: count, constraints, first_soft, violated, violation }
    }

    pub fn is_feasible(&self) -> bool {
        self.violated == 0
    }

    /// The sum of all violations.
    pub fn violation(&self) -> f64 {
        if self.is_feasible() { 0.0 } else { self.violation }
    }

    pub fn size_of(&self, unit: usize) -> f64 {
        self.rows.values[unit]
    }

    pub fn size_constraint(&self, part: usize) -> BoundedSum {
        self.constraints[part]
    }

    /// The entries of the units that an exchange moves, which is what pricing it costs.
    pub fn entries_in(&self, exchange: &Exchange) -> usize {
        [exchange.unit].into_iter().chain(exchange.partner).map(|unit| self.columns.line(unit).0.len()).sum()
    }

    /// Visits each constraint that an exchange would shift, with the shift.
    #[inline(always)]
    pub(super) fn for_each_shift(&self, exchange: &Exchange, mut visit: impl FnMut(usize, f64)) {
        let (rows, values) = self.columns.line(exchange.unit);
        let (other_rows, others) = exchange.partner.map_or((&[][..], &[][..]), |partner| self.columns.line(partner));
        // The two units' entries are merged by row, so that a row that has both is shifted once, by the difference.
        let (mut i, mut j) = (0, 0);
        while i < rows.len() || j < other_rows.len() {
            let (own, other) =
                (rows.get(i).copied().unwrap_or(u32::MAX), other_rows.get(j).copied().unwrap_or(u32::MAX));
            let row = own.min(other);
            let carried = if own == row { values[i] } else { 0.0 } - if other == row { others[j] } else { 0.0 };
            i += usize::from(own == row);
            j += usize::from(other == row);
            if carried != 0.0 {
                visit(row as usize * self.parts + exchange.from, -carried);
                visit(row as usize * self.parts + exchange.to, carried);
            }
        }
    }

    /// What an exchange would add to the violation.
    #[inline]
    pub fn change(&self, exchange: &Exchange) -> f64 {
        let mut change = 0.0;
        self.for_each_shift(exchange, |constraint, shift| change += self.constraints[constraint].change(shift));
        change
    }

    /// Moves one unit, and tells `changed` of each of its constraints, and whether that is now violated.
    pub fn transfer(&mut self, unit: usize, from: usize, to: usize, mut changed: impl FnMut(usize, bool)) {
        for (row, value) in self.columns.entries(unit) {
            for (index, shift) in [(row * self.parts + from, -value), (row * self.parts + to, value)] {
                let constraint = &mut self.constraints[index];
                let (before, after) = (constraint.violation(0.0), constraint.violation(shift));
                constraint.sum += shift;
                self.violation += after - before;
                self.violated = self.violated + usize::from(after > 0.0) - usize::from(before > 0.0);
                changed(index, after > 0.0);
            }
        }
    }
}

impl Exchange {
    /// Each unit that moves, with the part that it leaves and the one that it joins.
    pub fn moves(&self) -> impl Iterator<Item = (usize, usize, usize)> + use<> {
        [(self.unit, self.from, self.to)].into_iter().chain(self.partner.map(|partner| (partner, self.to, self.from)))
    }
}
