//! The search for signs.

use signwalk_certificate::Checker;
use signwalk_model::{Incidence, Matrices};

use super::presolve::{self, Block};
use super::{Search, Stages};
use crate::budget::{Budget, Goal};
use crate::family::Family;
use crate::plan::{Plan, SignStep};
use crate::polish::Polish;
use crate::probes::{Probed, VectorProbes};
use crate::walk::probing::{self, Stakes};
use crate::walk::{Bias, Log, Signing, Walk, sweep_cost};
use crate::watch::Phase;

const SCOUT_SWEEPS: f64 = 60.0;
/// A budget of this many sweeps is enough for polish in four replicas.
const AMPLE_SWEEPS: f64 = 400.0;

impl Search<'_> {
    pub fn sign_matrices(&mut self, matrices: &Matrices, checker: &Checker, budget: Budget) -> Vec<i8> {
        if let (Checker::Matrices(check), true) = (checker, self.planner.probes(matrices)) {
            let family = VectorProbes::new(matrices, check);
            if self.planner.keeps_to_probes(&family) {
                return self.sign_on_probes(&family, budget);
            }
        }
        let blocks = presolve::matrices(matrices, checker.kept_coordinates(), self.planner.follows_paper());
        self.sign_blocks(&blocks, matrices.items(), budget)
    }

    pub fn sign_incidence(&mut self, incidence: &Incidence, checker: &Checker, budget: Budget) -> Vec<i8> {
        let blocks = presolve::incidence(incidence, checker.step(), self.planner.follows_paper());
        self.sign_blocks(&blocks, incidence.items(), budget)
    }

    fn sign_on_probes(&mut self, family: &VectorProbes, budget: Budget) -> Vec<i8> {
        let log = self.log.with_reporter(self.log.reporter.with_unit(family.unit).with_floor(self.bound));
        let (stakes, mut best) = (Stakes::of_signs(family.squares().len()), (Vec::new(), f64::INFINITY));
        log.reporter.enter(Phase::Walk);
        for ((), budget) in self.planner.for_probed_signs(family, budget).stages() {
            let found = probing::walk(family, &stakes, budget, log);
            self.stages.record("walk", found.1 * family.unit);
            if found.1 < best.1 || best.0.is_empty() {
                best = found;
            }
        }
        best.0.into_iter().map(|sign| sign as i8).collect()
    }

    /// An item in no block is zero, and gets a plus.
    fn sign_blocks<F: Polish>(&mut self, blocks: &[Block<F>], items: usize, budget: Budget) -> Vec<i8> {
        let costs: Vec<f64> = blocks.iter().map(|block| sweep_cost(&block.family)).collect();
        let total: f64 = costs.iter().sum();
        let budget =
            budget.with_work(self.planner.work_for_signs(blocks.iter().map(|block| block.items.len()).sum(), total));
        if blocks.is_empty() {
            self.stages.record("walk", 0.0);
        }
        let mut signs = vec![1; items];
        let mut done = 0.0;
        // The answer is as good as its worst block, so no block need do better than those before it.
        let mut enough = self.bound;
        for (index, (block, cost)) in blocks.iter().zip(&costs).enumerate() {
            let goal = Goal::new(enough, block.unit);
            let plan = self.planner.for_signs(&block.family, budget.share(done / total..(done + cost) / total), goal);
            let reporter = self.log.reporter.with_unit(block.unit).with_floor(enough);
            let log = self.log.with_reporter(if index + 1 < blocks.len() { reporter.for_piece() } else { reporter });
            let mut stages = self.stages.fork();
            let signing = search(block, &plan, goal, log, &mut stages);
            self.stages.join(stages);
            for (&item, &sign) in block.items.iter().zip(&signing.signs) {
                signs[item] = sign as i8;
            }
            done += cost;
            enough = enough.max(signing.value * block.unit);
        }
        signs
    }
}

fn search<F: Polish>(block: &Block<F>, plan: &Plan<SignStep>, goal: Goal, log: Log, stages: &mut Stages) -> Signing {
    let family = &block.family;
    // What polish starts from, the best first.
    let mut starts: Vec<Signing> = Vec::new();
    for (step, budget) in plan.stages() {
        let is_over = starts.first().is_some_and(|best| goal.is_met(best.value) || budget.clock().has_stopped());
        let mut run = |name: &str, phase: Phase, stage: &dyn Fn() -> Vec<Signing>| {
            log.reporter.enter(phase);
            let found = log.journal.remembered("stage", budget.seed, stage);
            stages.record(name, block.unit * found.iter().map(|signing| signing.value).fold(f64::INFINITY, f64::min));
            found
        };
        let mut found = match *step {
            SignStep::Polish if is_over => run("polish", Phase::Polish, &|| starts[..1].to_vec()),
            SignStep::Polish => run("polish", Phase::Polish, &|| vec![polished(family, &starts, budget, goal, log)]),
            _ if is_over => break,
            SignStep::RandomSigns => vec![Signing::random(family, budget.seed)],
            SignStep::Scout => run("walk", Phase::Walk, &|| vec![scout(block, budget, log)]),
            SignStep::Sweeps => run("walk", Phase::Walk, &|| walks(family, budget, goal, log)),
            SignStep::OneWalk(walk) => {
                run("walk", Phase::Walk, &|| vec![walk.sign(family, Bias::default(), budget, log)])
            }
        };
        found.extend(starts.into_iter().take(1));
        found.sort_by(|a, b| a.value.total_cmp(&b.value));
        starts = found;
    }
    starts.swap_remove(0)
}

/// A short walk on what is left once identical items have cancelled in pairs.
fn scout<F: Family>(block: &Block<F>, budget: Budget, log: Log) -> Signing {
    let walk =
        |family: &F| Walk::Sweeps.sign(family, Bias::default(), budget.at_most(SCOUT_SWEEPS * sweep_cost(family)), log);
    let mut signs = block.cancelling_signs();
    let left: Vec<usize> = (0..signs.len()).filter(|&item| signs[item] == 0.0).collect();
    if left.len() == signs.len() {
        return walk(&block.family);
    }
    if !left.is_empty() {
        for (&item, sign) in left.iter().zip(walk(&block.family.restricted(&left)).signs) {
            signs[item] = sign;
        }
    }
    let value = block.family.discrepancy(&signs);
    log.reporter.found(value);
    Signing { signs, value }
}

/// One long walk, or where the budget would make it longer than helps, the best of several in each replica. Only the
/// first shows its epochs.
fn walks<F: Family>(family: &F, budget: Budget, goal: Goal, log: Log) -> Vec<Signing> {
    let cost = sweep_cost(family);
    let affordable = budget.work / cost;
    let useful = (20.0 * family.items() as f64).clamp(100.0, 6000.0);
    let replicas = match affordable / useful {
        1.0.. => 4,
        0.25.. => 2,
        _ => 1,
    };
    let each = (affordable / (replicas as f64 * useful)).round().clamp(1.0, 16.0) as usize;
    budget.replicas(replicas, |replica, budget| {
        let walk = |index: usize| {
            let log = if replica == 0 && index == 0 { log } else { log.hidden() };
            Walk::Sweeps.sign(family, Bias::default(), budget.turn(index, each).at_most(1.5 * useful * cost), log)
        };
        let mut best = walk(0);
        for index in 1..each {
            if !goal.is_met(best.value) && !budget.clock().has_stopped() {
                best.keep_better(walk(index));
            }
        }
        best
    })
}

/// The best that polish makes of `starts`, which are in order of value.
fn polished<F: Polish>(family: &F, starts: &[Signing], budget: Budget, goal: Goal, log: Log) -> Signing {
    let replicas = if budget.work > AMPLE_SWEEPS * sweep_cost(family) { 4 } else { 2 };
    let start = |replica: usize| starts[(replica / 2).min(starts.len() - 1)].clone();
    let mut best = start(0);
    for found in
        budget.replicas(replicas, |replica, budget| family.polish(start(replica), replica, budget, goal, log.reporter))
    {
        best.keep_better(found);
    }
    best
}
