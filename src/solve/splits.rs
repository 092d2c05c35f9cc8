//! The search for a split.

use super::{Stages, biased_walk, budget};
use crate::certificate::Examiner;
use crate::family::{DenseFamily, DiagonalFamily, Factors};
use crate::linalg::max_abs;
use crate::observer::Phase;
use crate::options::Options;
use crate::problem::{Incidence, Matrices, Sparse, Split};
use crate::split::{Improve, Parting, Sizes, Units, bisect};
use crate::task::Task;
use crate::walk::sweep_cost;

/// Each unit's labels.
fn members(split: &Split) -> Vec<Vec<usize>> {
    let mut members = vec![Vec::new(); split.fixed.len()];
    split.units.iter().enumerate().for_each(|(label, &unit)| members[unit].push(label));
    members
}

pub(super) fn for_matrices(
    matrices: &Matrices,
    split: &Split,
    examiner: &Examiner,
    options: &Options,
    task: &Task,
    stages: &mut Stages,
) -> Vec<usize> {
    let (factors, unit) = Factors::of(matrices, examiner.kept_coordinates());
    let joined = members(split)
        .into_iter()
        .map(|labels| labels.iter().flat_map(|&label| factors.label(label)).copied().collect::<Vec<_>>());
    let (factors, norm) = Factors::from_labels(factors.order, joined).normalised(matrices.whiten);
    let task = task.with_unit(if matrices.whiten { 1.0 } else { unit * norm });
    search(&DenseFamily::new(factors), split, 0.55, options, &task, stages)
}

pub(super) fn for_incidence(
    incidence: &Incidence,
    split: &Split,
    options: &Options,
    task: &Task,
    stages: &mut Stages,
) -> Vec<usize> {
    let rows = &incidence.rows;
    let sizes: Vec<f64> = (0..rows.lines()).map(|row| rows.line(row).1.iter().map(|value| value.abs()).sum()).collect();
    let unit = max_abs(&sizes).max(f64::MIN_POSITIVE);
    let merged = |row: usize| {
        let mut entries: Vec<(usize, f64)> =
            rows.entries(row).map(|(label, value)| (split.units[label], value / unit)).collect();
        entries.sort_by_key(|entry| entry.0);
        let sums =
            entries.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|entry| entry.1).sum::<f64>()));
        sums.filter(|entry| entry.1.abs() > 1e-100).collect::<Vec<_>>()
    };
    let columns = Sparse::from_lines(split.fixed.len(), (0..rows.lines()).filter(|&row| sizes[row] > 0.0).map(merged))
        .transposed();
    search(&DiagonalFamily::new(columns, true), split, 0.25, options, &task.with_unit(unit), stages)
}

/// `walk_share` is the walk's share of the work.
fn search<F: Improve>(
    family: &F,
    split: &Split,
    walk_share: f64,
    options: &Options,
    task: &Task,
    stages: &mut Stages,
) -> Vec<usize> {
    let sizes = Sizes::new(split);
    let units = Units { family, split, sizes: &sizes };
    let task = task.with_work(budget::for_signs(family.labels(), sweep_cost(family), options.effort));
    let mut best: Option<(Parting, f64)> = None;
    for task in budget::passes(&task, options.effort) {
        if best.as_ref().is_some_and(|best| task.is_met(best.1) || task.stopped()) {
            break;
        }
        task.run.enter(Phase::Walk);
        let (walk_share, walk) =
            (if options.polishes() { walk_share } else { 1.0 }, |family: &F, bias, task: &Task| {
                biased_walk(options, family, bias, task)
            });
        let walked = task.remembered("bisection", || {
            units.without_empty_parts(units.measured(bisect(&units, &task.part(0.0, walk_share), &walk)))
        });
        task.found(walked.value);
        stages.record("walk", walked.value * task.unit);

        let mut found = vec![(walked.clone(), walked.value)];
        if options.polishes() && walked.value > 0.0 {
            task.run.enter(Phase::Polish);
            found = task.remembered("polish", || {
                task.part(walk_share, 1.0).lanes(2, |_, task| F::improve(&units, &walked, task))
            });
        }
        let found = found.into_iter().map(|(parting, score)| (units.without_empty_parts(parting), score));
        best = best.into_iter().chain(found).min_by(|a, b| a.1.total_cmp(&b.1));
        if let Some((parting, _)) = best.as_ref().filter(|_| options.polishes()) {
            stages.record("polish", parting.value * task.unit);
        }
    }
    best.map_or_else(Vec::new, |(parting, _)| split.units.iter().map(|&unit| parting.parts[unit]).collect())
}
