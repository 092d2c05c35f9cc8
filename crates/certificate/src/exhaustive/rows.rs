//! The exhaustive search's classes, for the columns of an incidence matrix.
//!
//! With no sign chosen, a row's sum and its negative are both at least `−Σ|aᵢ|`. Each sign that is chosen raises one of
//! those two floors by `2|aᵢ|`. The classes fit while every floor is under the threshold.

use signwalk_model::Sparse;

use super::{Classes, costs};
use crate::IncidenceCheck;
use crate::exact::gamma;
use crate::explicit::Scale;

pub(super) struct RowClasses {
    columns: Sparse,
    /// For each row, the least value that its sum can still reach, and the same for its negative.
    floors: Vec<[f64; 2]>,
    /// The floors that pushes have replaced. Restoring them, where subtracting would drift, keeps the rounding bounded.
    replaced: Vec<f64>,
    work: f64,
}

impl RowClasses {
    pub fn new(check: &IncidenceCheck) -> (Self, Scale) {
        let rows = check.rows;
        let floor = |row: usize| [-rows.line(row).1.iter().map(|value| value.abs()).sum::<f64>(); 2];
        let longest = rows.starts.windows(2).map(|span| span[1] - span[0]).max().unwrap_or(0);
        let radius = if check.is_integer() { 0.0 } else { gamma(longest) * check.largest_row_sum };
        let floors = (0..rows.lines()).map(floor).collect();
        (
            Self { columns: rows.transposed(), floors, replaced: Vec::new(), work: 0.0 },
            Scale { unit: 1.0, radius, distortion: 0.0 },
        )
    }

    /// Restores the floors of the first `entries` of an item's column.
    fn undo(&mut self, item: usize, class: usize, entries: usize) {
        let (rows, values) = self.columns.line(item);
        let saved = self.replaced.drain(self.replaced.len() - entries..);
        for ((&row, &value), floor) in rows.iter().zip(values).zip(saved) {
            self.floors[row as usize][class ^ usize::from(value < 0.0)] = floor;
        }
    }
}

impl Classes for RowClasses {
    fn push(&mut self, item: usize, class: usize, threshold: f64) -> bool {
        let (mut entries, mut fits) = (0, true);
        for (row, value) in self.columns.entries(item) {
            let floor = &mut self.floors[row][class ^ usize::from(value < 0.0)];
            self.replaced.push(*floor);
            *floor += 2.0 * value.abs();
            entries += 1;
            if *floor >= threshold {
                fits = false;
                break;
            }
        }
        self.work += costs::row_update(entries);
        if !fits {
            self.undo(item, class, entries);
        }
        fits
    }

    fn pop(&mut self, item: usize, class: usize) {
        self.undo(item, class, self.columns.line(item).0.len());
    }

    fn fits(&mut self, threshold: f64) -> bool {
        self.work += self.floors.len() as f64;
        self.value() < threshold
    }

    fn value(&self) -> f64 {
        self.floors.iter().flatten().copied().fold(0.0, f64::max)
    }

    fn work(&self) -> f64 {
        self.work
    }
}
