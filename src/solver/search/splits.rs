//! The search for a split.

use super::Search;
use crate::certificate::Examiner;
use crate::model::{Incidence, Matrices, Sparse, Split};
use crate::solver::budget::{Budget, Goal};
use crate::solver::family::{DenseFamily, DiagonalFamily, Factors};
use crate::solver::linalg::max_abs;
use crate::solver::plan::SplitStep;
use crate::solver::split::{Improve, Parting, Sizes, Units, bisect};
use crate::solver::watch::Phase;

/// Each unit's labels.
fn members(split: &Split) -> Vec<Vec<usize>> {
    let mut members = vec![Vec::new(); split.fixed.len()];
    split.units.iter().enumerate().for_each(|(label, &unit)| members[unit].push(label));
    members
}

impl Search<'_> {
    pub fn split_matrices(
        &mut self,
        matrices: &Matrices,
        split: &Split,
        examiner: &Examiner,
        budget: Budget,
    ) -> Vec<usize> {
        let (factors, unit) = Factors::of(matrices, examiner.kept_coordinates());
        let joined = members(split)
            .into_iter()
            .map(|labels| labels.iter().flat_map(|&label| factors.label(label)).copied().collect::<Vec<_>>());
        let (factors, norm) = Factors::from_labels(factors.order, joined).normalised(matrices.whiten);
        self.split(&DenseFamily::new(factors), if matrices.whiten { 1.0 } else { unit * norm }, split, budget)
    }

    pub fn split_incidence(&mut self, incidence: &Incidence, split: &Split, budget: Budget) -> Vec<usize> {
        let rows = &incidence.rows;
        let sizes: Vec<f64> =
            (0..rows.lines()).map(|row| rows.line(row).1.iter().map(|value| value.abs()).sum()).collect();
        let unit = max_abs(&sizes).max(f64::MIN_POSITIVE);
        let merged = |row: usize| {
            let mut entries: Vec<(usize, f64)> =
                rows.entries(row).map(|(label, value)| (split.units[label], value / unit)).collect();
            entries.sort_by_key(|entry| entry.0);
            let sums = entries
                .chunk_by(|a, b| a.0 == b.0)
                .map(|same| (same[0].0, same.iter().map(|entry| entry.1).sum::<f64>()));
            sums.filter(|entry| entry.1.abs() > 1e-100).collect::<Vec<_>>()
        };
        let columns =
            Sparse::from_lines(split.fixed.len(), (0..rows.lines()).filter(|&row| sizes[row] > 0.0).map(merged))
                .transposed();
        self.split(&DiagonalFamily::new(columns, true), unit, split, budget)
    }

    /// `unit` is one of the family's, in the input's.
    fn split<F: Improve>(&mut self, family: &F, unit: f64, split: &Split, budget: Budget) -> Vec<usize> {
        let sizes = Sizes::new(split);
        let units = Units { family, split, sizes: &sizes };
        let goal = Goal::new(self.bound, unit);
        let (reporter, journal) = (self.log.reporter.with_unit(unit).with_floor(self.bound), self.log.journal);
        let mut walked = Parting { parts: Vec::new(), value: f64::INFINITY };
        // With its score, which is its value unless rows are weighed.
        let mut best: Option<(Parting, f64)> = None;
        for (step, budget) in self.planner.for_split(family, budget).stages() {
            let found = match *step {
                SplitStep::Bisect(_)
                    if best.as_ref().is_some_and(|best| goal.is_met(best.1) || budget.clock().has_stopped()) =>
                {
                    break;
                }
                SplitStep::Bisect(walk) => {
                    reporter.enter(Phase::Walk);
                    let log = self.log.with_reporter(reporter.for_piece());
                    walked = journal.remembered("bisection", budget.seed, || {
                        let parts =
                            bisect(&units, budget, &|family, bias, budget| walk.sign(family, bias, budget, log));
                        units.without_empty_parts(units.measured(parts))
                    });
                    reporter.found(walked.value);
                    self.stages.record("walk", walked.value * unit);
                    // Weighed scores are on another scale, and polish never returns a worse one than it starts from.
                    if split.weigh_rows { Vec::new() } else { vec![(walked.clone(), walked.value)] }
                }
                SplitStep::Polish => {
                    reporter.enter(Phase::Polish);
                    let lanes = || budget.lanes(2, |_, budget| F::improve(&units, &walked, budget, goal, reporter));
                    journal.remembered("polish", budget.seed, lanes)
                }
            };
            let found = found.into_iter().map(|(parting, score)| (units.without_empty_parts(parting), score));
            best = best.into_iter().chain(found).min_by(|a, b| a.1.total_cmp(&b.1));
            if let (SplitStep::Polish, Some((parting, _))) = (step, &best) {
                self.stages.record("polish", parting.value * unit);
            }
        }
        let parts = best.map_or(walked.parts, |(parting, _)| parting.parts);
        split.units.iter().map(|&unit| parts[unit]).collect()
    }
}
