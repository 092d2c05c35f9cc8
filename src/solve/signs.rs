//! The search for signs, for matrix families and incidence matrices.

use super::{Stages, walk_by};
use crate::family::{DenseFamily, DiagonalFamily, Factors, Family};
use crate::linalg::max_abs;
use crate::observer::Phase;
use crate::options::{Method, Options};
use crate::problem::{Incidence, Matrices, Sparse};
use crate::task::Task;
use crate::walk::sweep_cost;

pub(super) fn for_matrices(
    matrices: &Matrices,
    kept: Option<Vec<usize>>,
    options: &Options,
    task: &Task,
    stages: &mut Stages,
) -> Vec<i8> {
    let (factors, unit) = Factors::normalised(matrices, kept);
    let labels: Vec<usize> = (0..factors.labels()).filter(|&label| factors.rank(label) > 0).collect();
    let family = DenseFamily::new(factors.restricted(&labels));
    drop(factors);
    in_input_order(matrices.labels(), &labels, &search(&family, options, &task.with_unit(unit), stages))
}

pub(super) fn for_incidence(incidence: &Incidence, options: &Options, task: &Task, stages: &mut Stages) -> Vec<i8> {
    let rows = &incidence.rows;
    let unit = (0..rows.lines()).map(|row| rows.line(row).1.iter().map(|value| value.abs()).sum()).fold(0.0, f64::max);
    let filled = (0..rows.lines()).filter(|&row| max_abs(rows.line(row).1) > 0.0);
    let scaled = filled.map(|row| rows.entries(row).map(|(label, value)| (label, value / unit)));
    let columns = Sparse::from_lines(rows.width, scaled).transposed();
    let labels: Vec<usize> = (0..columns.lines()).filter(|&label| max_abs(columns.line(label).1) > 1e-100).collect();
    let columns = Sparse::from_lines(columns.width, labels.iter().map(|&label| columns.entries(label)));
    let family =
        if options.method == Method::Auto { DiagonalFamily::softened(columns) } else { DiagonalFamily::new(columns) };
    in_input_order(incidence.labels(), &labels, &search(&family, options, &task.with_unit(unit), stages))
}

fn search<F: Family>(family: &F, options: &Options, task: &Task, stages: &mut Stages) -> Vec<f64> {
    if family.labels() == 0 {
        stages.record("walk", 0.0);
        return Vec::new();
    }
    task.run.enter(Phase::Walk);
    let work = task.work.min(3000.0 * sweep_cost(family));
    let signing = walk_by(options, family, &task.with_work(work));
    stages.record("walk", signing.value * task.unit);
    signing.signs
}

/// Labels that were left out are zero, and get a plus.
fn in_input_order(count: usize, labels: &[usize], signs: &[f64]) -> Vec<i8> {
    let mut all = vec![1; count];
    labels.iter().zip(signs).for_each(|(&label, &sign)| all[label] = sign as i8);
    all
}
