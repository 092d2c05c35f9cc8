//! The search for signs: walks, then polish, first briefly and then at length.

use super::budget;
use super::presolve::{self, Block};
use super::{Stages, walk_by};
use crate::certificate::Examiner;
use crate::family::Family;
use crate::observer::Phase;
use crate::options::{Method, Options};
use crate::polish::Polish;
use crate::problem::{Incidence, Matrices};
use crate::task::Task;
use crate::walk::{Signing, sweep_cost};

/// The share of the work that goes to a first, brief round. It often meets the lower bound, and it gives a cancel
/// something good to return.
const SCOUT: f64 = 0.04;
const SCOUT_SWEEPS: f64 = 60.0;

pub(super) fn for_matrices(
    matrices: &Matrices,
    examiner: &Examiner,
    options: &Options,
    task: &Task,
    stages: &mut Stages,
) -> Vec<i8> {
    let blocks = presolve::matrices(matrices, examiner.kept_coordinates(), options);
    search_blocks(&blocks, matrices.labels(), options, task, stages)
}

pub(super) fn for_incidence(
    incidence: &Incidence,
    examiner: &Examiner,
    options: &Options,
    task: &Task,
    stages: &mut Stages,
) -> Vec<i8> {
    search_blocks(&presolve::incidence(incidence, examiner.step(), options), incidence.labels(), options, task, stages)
}

/// A label in no block is zero, and gets a plus.
fn search_blocks<F: Polish>(
    blocks: &[Block<F>],
    labels: usize,
    options: &Options,
    task: &Task,
    stages: &mut Stages,
) -> Vec<i8> {
    let costs: Vec<f64> = blocks.iter().map(|block| sweep_cost(&block.family)).collect();
    let total: f64 = costs.iter().sum();
    let work = budget::for_signs(blocks.iter().map(|block| block.labels.len()).sum(), total, options.effort);
    let (mut signs, mut done, mut worst) = (vec![1; labels], 0.0, 0.0f64);
    if blocks.is_empty() {
        stages.record("walk", 0.0);
    }
    for (index, (block, cost)) in blocks.iter().zip(&costs).enumerate() {
        let task = task.with_work(work).part(done / total, (done + cost) / total).with_unit(block.unit);
        // The answer is as good as its worst block, so no block need do better than those before it.
        let task = if index + 1 < blocks.len() { task.partial() } else { task }.content_with(worst);
        let mut of_block = stages.fork();
        let signing = search(block, options, &task, &mut of_block);
        stages.join(of_block);
        block.labels.iter().zip(&signing.signs).for_each(|(&label, &sign)| signs[label] = sign as i8);
        (done, worst) = (done + cost, worst.max(signing.value * block.unit));
    }
    signs
}

fn search<F: Polish>(block: &Block<F>, options: &Options, task: &Task, stages: &mut Stages) -> Signing {
    let family = &block.family;
    let mut best = Signing { signs: vec![1.0; family.labels()], value: f64::INFINITY };
    let mut walked = None;
    for (index, task) in budget::passes(task, options.effort).enumerate() {
        if index > 0 && (task.is_met(best.value) || task.stopped()) {
            break;
        }
        // In very little time polish does more than a walk can, above all on the problems that suit it.
        let least_sweeps = if family.polish_share() > 0.5 { 150.0 } else { 20.0 };
        let is_hurried = task.run.stopped_by().is_some() && task.work < least_sweeps * sweep_cost(family);
        if options.skips_walk || (is_hurried && options.polishes() && options.method == Method::Auto) {
            best.keep_better(polished(family, &[Signing::random(family, &task)], options, &task, stages));
            continue;
        }
        if options.method != Method::Auto {
            // These walks take as long as they take, so one of them has to do.
            let start = walked.get_or_insert_with(|| {
                timed_walk(&task.part(0.0, 0.8), stages, |task| vec![walk_by(options, family, task)])
            });
            best.keep_better(polished(family, start, options, &task.part(0.8, 1.0), stages));
            continue;
        }
        // The shortest walk would take too much of a small budget, unless a bound that is easily met may end the search.
        let scouts = options.polishes() && index == 0 && (task.work > 500.0 * sweep_cost(family) || task.goal() > 0.0);
        if scouts {
            let task = task.part(0.0, SCOUT);
            let starts = timed_walk(&task.part(0.0, 0.4), stages, |task| vec![scout(block, options, task)]);
            best.keep_better(polished(family, &starts, options, &task.part(0.4, 1.0), stages));
            if task.is_met(best.value) || task.stopped() {
                break;
            }
        }
        let (start, split) =
            (if scouts { SCOUT } else { 0.0 }, if options.polishes() { 1.0 - family.polish_share() } else { 1.0 });
        let mut starts = timed_walk(&task.part(start, split), stages, |task| walks(family, options, task));
        starts.extend(Some(best.clone()).filter(|best| best.value.is_finite()));
        starts.sort_by(|a, b| a.value.total_cmp(&b.value));
        best.keep_better(polished(family, &starts, options, &task.part(split, 1.0), stages));
    }
    best
}

fn timed_walk(task: &Task, stages: &mut Stages, walk: impl FnOnce(&Task) -> Vec<Signing>) -> Vec<Signing> {
    task.run.enter(Phase::Walk);
    let signings = task.remembered("walks", || walk(task));
    stages.record("walk", signings.iter().map(|signing| signing.value).fold(f64::INFINITY, f64::min) * task.unit);
    signings
}

/// A short walk on what is left once identical labels have cancelled in pairs.
fn scout<F: Family>(block: &Block<F>, options: &Options, task: &Task) -> Signing {
    let walk = |family: &F| walk_by(options, family, &task.with_work(task.work.min(SCOUT_SWEEPS * sweep_cost(family))));
    let mut signs = block.cancelling_signs();
    let left: Vec<usize> = (0..signs.len()).filter(|&label| signs[label] == 0.0).collect();
    if left.len() == signs.len() || left.is_empty() {
        let signing = walk(&block.family);
        if !left.is_empty() {
            return signing;
        }
    } else {
        left.iter().zip(walk(&block.family.restricted(&left)).signs).for_each(|(&label, sign)| signs[label] = sign);
    }
    Signing { value: block.family.discrepancy(&signs), signs }
}

/// One long walk, or where the budget would make it longer than helps, the best of several in each lane.
fn walks<F: Family>(family: &F, options: &Options, task: &Task) -> Vec<Signing> {
    let affordable = task.work / sweep_cost(family);
    let useful = (20.0 * family.labels() as f64).clamp(100.0, 6000.0);
    let lanes = if affordable >= useful {
        4
    } else if affordable >= 0.25 * useful {
        2
    } else {
        1
    };
    let each = (affordable / (lanes as f64 * useful)).round().clamp(1.0, 16.0);
    task.lanes(lanes, |_, task| {
        let walk = |index: f64| {
            let task = task.part(index / each, (index + 1.0) / each);
            let task = task.with_work(task.work.min(1.5 * useful * sweep_cost(family)));
            walk_by(options, family, &if index > 0.0 { task.unreported() } else { task })
        };
        let mut best = walk(0.0);
        for index in 1..each as u32 {
            if !task.is_met(best.value) && !task.stopped() {
                best.keep_better(walk(f64::from(index)));
            }
        }
        best
    })
}

/// The best that polish makes of `starts`, which are in order of value.
fn polished<F: Polish>(family: &F, starts: &[Signing], options: &Options, task: &Task, stages: &mut Stages) -> Signing {
    let mut best = starts[0].clone();
    if !options.polishes() {
        return best;
    }
    task.run.enter(Phase::Polish);
    if !task.is_met(best.value) && !task.stopped() {
        best = task.remembered("polish", || {
            let lanes = if task.work > 400.0 * sweep_cost(family) { 4 } else { 2 };
            let start = |lane: usize| starts[(lane / 2).min(starts.len() - 1)].clone();
            let found = task.lanes(lanes, |lane, task| family.polish(start(lane), lane, task));
            found.into_iter().for_each(|signing| best.keep_better(signing));
            best
        });
    }
    stages.record("polish", best.value * task.unit);
    best
}
