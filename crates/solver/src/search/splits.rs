//! The search for a split of matrices or of an incidence matrix.

use signwalk_certificate::{Answer, Checker, check_constraints};
use signwalk_model::{Incidence, Matrices, Sparse, Split};

use super::Driver;
use crate::budget::{Budget, Goal, costs};
use crate::family::{DenseFamily, DiagonalFamily, Factors};
use crate::linalg::max_abs;
use crate::plan::{Refinement, SplitStep};
use crate::random::fingerprint;
use crate::remarks;
use crate::split::{
    AnnealingMode, Arrangement, Partition, RangeConstraints, RangeSums, Sizes, SplitPolish, Units, bisect, cover,
};
use crate::watch::Phase;

/// Items are spread by their numbers of entries: exactly up to this, and by powers of two beyond.
const EXACT_DEGREES: usize = 8;
/// Scores within this share of each other tie.
const TIE: f64 = 1e-9;

/// The outcome of one pass.
struct Outcome {
    partition: Partition,
    sizes_relaxed: bool,
}

impl Driver<'_> {
    pub fn split_matrices(
        &mut self,
        matrices: &Matrices,
        split: &Split,
        checker: &Checker,
        budget: Budget,
    ) -> Vec<usize> {
        let (factors, scale) = Factors::of(matrices, checker.kept_coordinates());
        let arrangement =
            Arrangement::new(split, |item| fingerprint(factors.item(item).iter().copied().enumerate()), budget.seed);
        let joined = |unit: usize| {
            arrangement.members(unit).iter().flat_map(|&item| factors.item(item)).copied().collect::<Vec<_>>()
        };
        let joined = Factors::from_items(factors.order, (0..arrangement.units()).map(joined));
        drop(factors);
        let (factors, norm) = joined.normalised(matrices.whiten);
        let scale = if matrices.whiten { 1.0 } else { scale * norm };
        self.split(&DenseFamily::new(factors), scale, &arrangement, &Sparse::empty(0), budget)
    }

    pub fn split_incidence(&mut self, incidence: &Incidence, split: &Split, budget: Budget) -> Vec<usize> {
        let rows = &incidence.rows;
        let sizes: Vec<f64> =
            (0..rows.lines()).map(|row| rows.line(row).1.iter().map(|value| value.abs()).sum()).collect();
        let scale = max_abs(&sizes).max(f64::MIN_POSITIVE);
        let scaled = |row: usize| rows.entries(row).map(|(item, value)| (item, value / scale));
        let columns =
            Sparse::from_lines(rows.width, (0..rows.lines()).filter(|&row| sizes[row] > 0.0).map(scaled)).transposed();
        let arrangement = Arrangement::new(split, |item| fingerprint(columns.entries(item)), budget.seed);
        let class = |degree: usize| {
            if degree < EXACT_DEGREES { degree } else { EXACT_DEGREES + (degree / EXACT_DEGREES).ilog2() as usize }
        };
        let degrees =
            arrangement.merged(class(columns.width) + 1, |item| [(class(columns.line(item).0.len()), 1.0)].into_iter());
        let family = DiagonalFamily::new(arrangement.merged(columns.width, |item| columns.entries(item)), true);
        drop(columns);
        self.split(&family, scale, &arrangement, &degrees, budget)
    }

    /// A value of 1 in `family` is `scale` in the input.
    fn split<F: SplitPolish>(
        &mut self,
        family: &F,
        scale: f64,
        arrangement: &Arrangement,
        degrees: &Sparse,
        budget: Budget,
    ) -> Vec<usize> {
        let split = &arrangement.split;
        let sizes = Sizes::new(split);
        let units = Units { family, split, sizes: &sizes, degrees };
        let coverage = F::coverage(&units);
        let none = RangeConstraints::none(arrangement.units(), split.parts());
        let goal = Goal::new(self.bound, scale);
        let of_items = |answer: Answer| {
            let Answer::Split(parts) = answer else { return None };
            let assignment = arrangement.assignment(&parts);
            check_constraints(split, &assignment).is_ok().then_some(Answer::Split(assignment))
        };
        let reporter = self.log.reporter.with_scale(scale).with_floor(self.bound).with_translation(&of_items);
        let answer = |partition: &Partition| Answer::Split(partition.parts.clone());
        // With weighed rows the deviation is not the aim, and the answer's may be above an earlier one.
        let interim = if split.weigh_rows { reporter.for_piece() } else { reporter };
        let journal = self.log.journal;
        let score = |partition: &Partition| F::score(&units, partition);

        // One for each pass. The last is under way.
        let mut outcomes: Vec<Outcome> = Vec::new();
        let mut annealed = None;
        for (step, budget) in self.planner.for_split(family, budget).stages() {
            let is_over =
                outcomes.last().is_some_and(|last| goal.is_met(score(&last.partition)) || budget.clock().has_stopped());
            let (refinement, last) = match (step, outcomes.last_mut()) {
                (SplitStep::Bisect(_), _) if is_over => break,
                (SplitStep::Bisect(walk), _) => {
                    reporter.enter(Phase::Walk);
                    let log = self.log.with_reporter(reporter.for_piece());
                    let partition = journal.remembered("bisection", budget.seed, || {
                        let parts =
                            bisect(&units, budget, &|family, bias, budget| walk.sign(family, bias, budget, log));
                        units.without_empty_parts(units.measured(parts))
                    });
                    interim.found(partition.value, || answer(&partition));
                    if outcomes.is_empty() {
                        reporter.prefer(partition.value, || answer(&partition));
                    }
                    self.stages.record("walk", partition.value * scale);
                    outcomes.push(Outcome { partition, sizes_relaxed: false });
                    continue;
                }
                (SplitStep::Refine(refinement), Some(last)) => (refinement, last),
                (SplitStep::Refine(_), None) => continue,
            };
            let start = &last.partition;
            let anneal = |mode: AnnealingMode| {
                reporter.enter(Phase::Polish);
                journal.remembered("evening", budget.seed, || {
                    units.measured(F::anneal(&units, start.parts.clone(), mode, budget))
                })
            };
            match refinement {
                Refinement::Anneal(AnnealingMode::Free) => annealed = Some(anneal(AnnealingMode::Free)),
                Refinement::Polish => {
                    // The annealed start comes first, so that it wins a tie.
                    let starts = [annealed.as_ref().unwrap_or(start), start];
                    let polish = |replica: usize, budget: Budget| {
                        units.without_empty_parts(F::polish(&units, starts[replica], budget, goal, interim))
                    };
                    let [first, second] = journal
                        .remembered("polish", budget.seed, || budget.replicas(2, polish))
                        .try_into()
                        .unwrap_or_else(|_| starts.map(Partition::clone));
                    last.partition = if score(&second) < score(&first) * (1.0 - TIE) { second } else { first };
                }
                Refinement::Cover => {
                    let budget = budget.with_work(budget.work.max(costs::annealing::least_repair(arrangement.units())));
                    let covered = journal.remembered("cover", budget.seed, || {
                        cover(split, &sizes, &none, &coverage, start.parts.clone(), budget)
                    });
                    if covered.parts != start.parts {
                        *last =
                            Outcome { partition: units.measured(covered.parts), sizes_relaxed: covered.sizes_relaxed };
                    }
                }
                Refinement::Anneal(AnnealingMode::Capped) => {
                    last.partition = anneal(AnnealingMode::Capped);
                    self.stages.record("polish", last.partition.value * scale);
                }
            }
        }

        // The passes are ranked by how many rows they leave out of a part, and then by their scores.
        let exact = RangeConstraints::sizes(&sizes, 0.0);
        let rank = |outcome: &Outcome| {
            (
                RangeSums::new(&[&exact], Some(&coverage), &outcome.partition.parts).violation().round(),
                score(&outcome.partition),
            )
        };
        let best = outcomes.into_iter().reduce(|best, other| if rank(&other) < rank(&best) { other } else { best });
        let Some(Outcome { partition, sizes_relaxed }) = best else { return Vec::new() };
        reporter.found(partition.value, || answer(&partition));
        reporter.prefer(partition.value, || answer(&partition));
        let assignment = arrangement.assignment(&partition.parts);
        self.warnings.extend(remarks::inexact_sizes(split, &assignment, sizes_relaxed));
        assignment
    }
}
