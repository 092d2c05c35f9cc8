//! The sums of some demands, kept current as units move.

use signwalk_model::Sparse;

use super::demand::Demand;

/// A unit leaves one part for another, and perhaps a partner comes back.
#[derive(Clone, Copy)]
pub(crate) struct Exchange {
    pub unit: usize,
    pub partner: Option<usize>,
    pub from: usize,
    pub to: usize,
}

/// One row's sum over one part, and its band.
#[derive(Clone, Copy)]
pub(crate) struct Cell {
    pub sum: f64,
    pub low: f64,
    pub high: f64,
}

impl Cell {
    /// How far the sum would be outside the band, once shifted.
    #[inline(always)]
    pub fn excess(&self, shift: f64) -> f64 {
        let (under, over) = (self.low - (self.sum + shift), self.sum + shift - self.high);
        let worse = if under > over { under } else { over };
        if worse > 0.0 { worse } else { 0.0 }
    }

    #[inline(always)]
    pub fn change(&self, shift: f64) -> f64 {
        self.excess(shift) - self.excess(0.0)
    }
}

/// Its first row is always the sizes.
pub(crate) struct Tally {
    pub(super) rows: Sparse,
    columns: Sparse,
    pub parts: usize,
    /// Row after row, a cell for each part.
    pub(super) cells: Vec<Cell>,
    /// The first cell of the demand that is only wanted.
    pub(super) first_wanted: usize,
    violated: usize,
    excess: f64,
}

impl Tally {
    /// The `firm` bands, the first of which is the sizes', are widened as far as it takes to hold for `parts`.
    pub fn new(firm: &[&Demand], wanted: Option<&Demand>, parts: &[usize]) -> Self {
        let count = firm[0].parts;
        let demands = || firm.iter().copied().chain(wanted);
        let rows = demands().flat_map(|demand| (0..demand.rows.lines()).map(|row| demand.rows.entries(row)));
        let rows = Sparse::from_lines(parts.len(), rows);
        let mut cells: Vec<Cell> =
            demands().flat_map(|demand| &demand.bands).map(|&[low, high]| Cell { sum: 0.0, low, high }).collect();
        for row in 0..rows.lines() {
            for (unit, value) in rows.entries(row) {
                cells[row * count + parts[unit]].sum += value;
            }
        }
        let first_wanted = firm.iter().map(|demand| demand.bands.len()).sum();
        for cell in &mut cells[..first_wanted] {
            // Room for the rounding of a sum that leaves this value and comes back to it.
            let drift = 1e-10 * (1.0 + cell.sum.abs());
            cell.low = cell.low.min(cell.sum - drift);
            cell.high = cell.high.max(cell.sum + drift);
        }
        let violated = cells.iter().filter(|cell| cell.excess(0.0) > 0.0).count();
        let excess = cells.iter().map(|cell| cell.excess(0.0)).sum();
        Self { columns: rows.transposed(), rows, parts: count, cells, first_wanted, violated, excess }
    }

    pub fn holds(&self) -> bool {
        self.violated == 0
    }

    /// How far all the sums are outside their bands.
    pub fn excess(&self) -> f64 {
        if self.holds() { 0.0 } else { self.excess }
    }

    pub fn size_of(&self, unit: usize) -> f64 {
        self.rows.values[unit]
    }

    pub fn size_cell(&self, part: usize) -> Cell {
        self.cells[part]
    }

    pub fn entries_in(&self, exchange: &Exchange) -> usize {
        [exchange.unit].into_iter().chain(exchange.partner).map(|unit| self.columns.line(unit).0.len()).sum()
    }

    /// Visits each cell that an exchange would shift, with the shift.
    #[inline(always)]
    pub(super) fn shifts(&self, exchange: &Exchange, mut visit: impl FnMut(usize, f64)) {
        let (rows, values) = self.columns.line(exchange.unit);
        let (other_rows, others) = exchange.partner.map_or((&[][..], &[][..]), |partner| self.columns.line(partner));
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

    /// What an exchange would add to the excess.
    #[inline]
    pub fn change(&self, exchange: &Exchange) -> f64 {
        let mut change = 0.0;
        self.shifts(exchange, |cell, shift| change += self.cells[cell].change(shift));
        change
    }

    /// Moves one unit, and tells `changed` of each of its cells, and whether that is now violated.
    pub fn shift(&mut self, unit: usize, from: usize, to: usize, mut changed: impl FnMut(usize, bool)) {
        for (row, value) in self.columns.entries(unit) {
            for (index, shift) in [(row * self.parts + from, -value), (row * self.parts + to, value)] {
                let cell = &mut self.cells[index];
                let (before, after) = (cell.excess(0.0), cell.excess(shift));
                cell.sum += shift;
                self.excess += after - before;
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
