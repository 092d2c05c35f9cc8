//! The search for signs.

use signwalk_certificate::{Answer, Checker};
use signwalk_model::{Incidence, Matrices};

use super::presolve::{self, Subproblem};
use super::{Driver, Stages};
use crate::budget::{Budget, Goal};
use crate::family::Family;
use crate::plan::{Plan, SignStep};
use crate::polish::Polish;
use crate::probes::{Probed, VectorProbes};
use crate::walk::probing::{self, Intervals};
use crate::walk::{Bias, Log, Signing, Walk, sweep_cost};
use crate::watch::Phase;

/// How a step's work is divided into walks and replicas.
struct Tuning {
    /// The most sweeps in the pilot walk.
    pilot_sweeps: f64,
    /// A walk gains little from more sweeps than this for each item. Work beyond that goes to more walks.
    useful_sweeps_per_item: f64,
    /// The least and the most that this useful length can be.
    useful_sweep_limits: [f64; 2],
    /// No walk is longer than this multiple of the useful length.
    longest_walk: f64,
    /// With work for this share of a useful walk there are two replicas, and with work for a whole one four.
    two_replicas_from: f64,
    /// The most walks in one replica.
    most_walks: f64,
    /// Polish runs in four replicas if it has more work than this many sweeps, and otherwise in two.
    ample_sweeps: f64,
}

const TUNING: Tuning = Tuning {
    pilot_sweeps: 60.0,
    useful_sweeps_per_item: 20.0,
    useful_sweep_limits: [100.0, 6000.0],
    longest_walk: 1.5,
    two_replicas_from: 0.25,
    most_walks: 16.0,
    ample_sweeps: 400.0,
};

impl Driver<'_> {
    pub fn sign_matrices(&mut self, matrices: &Matrices, checker: &Checker, budget: Budget) -> Vec<i8> {
        if let (Checker::Matrices(check), true) = (checker, self.planner.probes(matrices)) {
            let family = VectorProbes::new(matrices, check);
            if self.planner.keeps_to_probes(&family) {
                return self.sign_on_probes(&family, budget);
            }
        }
        let subproblems = presolve::matrices(matrices, checker.kept_coordinates(), self.planner.follows_paper());
        self.sign_subproblems(&subproblems, matrices.items(), budget)
    }

    pub fn sign_incidence(&mut self, incidence: &Incidence, checker: &Checker, budget: Budget) -> Vec<i8> {
        let subproblems = presolve::incidence(incidence, checker.step(), self.planner.follows_paper());
        self.sign_subproblems(&subproblems, incidence.items(), budget)
    }

    fn sign_on_probes(&mut self, family: &VectorProbes, budget: Budget) -> Vec<i8> {
        let log = self.log.with_reporter(self.log.reporter.with_scale(family.unit).with_floor(self.bound));
        let intervals = Intervals::of_signs(family.squares().len());
        let mut best = (Vec::new(), f64::INFINITY);
        log.reporter.enter(Phase::Walk);
        for ((), budget) in self.planner.for_probed_signs(family, budget).stages() {
            let found = probing::walk(family, &intervals, budget, log);
            self.stages.record("walk", found.1 * family.unit);
            if found.1 < best.1 || best.0.is_empty() {
                best = found;
            }
        }
        best.0.into_iter().map(|sign| sign as i8).collect()
    }

    /// An item in no subproblem is zero, and gets a plus.
    fn sign_subproblems<F: Polish>(&mut self, subproblems: &[Subproblem<F>], items: usize, budget: Budget) -> Vec<i8> {
        let costs: Vec<f64> = subproblems.iter().map(|subproblem| sweep_cost(&subproblem.family)).collect();
        let total: f64 = costs.iter().sum();
        let budget = budget.with_work(
            self.planner.work_for_signs(subproblems.iter().map(|subproblem| subproblem.items.len()).sum(), total),
        );
        if subproblems.is_empty() {
            self.stages.record("walk", 0.0);
        }
        let mut signs = vec![1; items];
        let mut done = 0.0;
        // The answer is as good as its worst subproblem, so no subproblem need do better than those before it.
        let mut enough = self.bound;
        for (index, (subproblem, cost)) in subproblems.iter().zip(&costs).enumerate() {
            let goal = Goal::new(enough, subproblem.scale);
            let plan =
                self.planner.for_signs(&subproblem.family, budget.share(done / total..(done + cost) / total), goal);
            let with_earlier = |answer: Answer| {
                let Answer::Signs(own) = answer else { return None };
                let mut signs = signs.clone();
                for (&item, sign) in subproblem.items.iter().zip(own) {
                    signs[item] = sign;
                }
                Some(Answer::Signs(signs))
            };
            let reporter =
                self.log.reporter.with_scale(subproblem.scale).with_floor(enough).with_translation(&with_earlier);
            let log =
                self.log.with_reporter(if index + 1 < subproblems.len() { reporter.for_piece() } else { reporter });
            let mut stages = self.stages.fork();
            let signing = search(subproblem, &plan, goal, log, &mut stages);
            self.stages.join(stages);
            for (&item, &sign) in subproblem.items.iter().zip(&signing.signs) {
                signs[item] = sign as i8;
            }
            done += cost;
            enough = enough.max(signing.value * subproblem.scale);
        }
        signs
    }
}

fn search<F: Polish>(
    subproblem: &Subproblem<F>,
    plan: &Plan<SignStep>,
    goal: Goal,
    log: Log,
    stages: &mut Stages,
) -> Signing {
    let family = &subproblem.family;
    // What polish starts from, the best first.
    let mut starts: Vec<Signing> = Vec::new();
    for (step, budget) in plan.stages() {
        let is_over = starts.first().is_some_and(|best| goal.is_met(best.value) || budget.clock().has_stopped());
        let mut run = |name: &str, phase: Phase, stage: &dyn Fn() -> Vec<Signing>| {
            log.reporter.enter(phase);
            let found = log.journal.remembered("stage", budget.seed, stage);
            stages.record(
                name,
                subproblem.scale * found.iter().map(|signing| signing.value).fold(f64::INFINITY, f64::min),
            );
            found
        };
        let mut found = match *step {
            SignStep::Polish if is_over => run("polish", Phase::Polish, &|| starts[..1].to_vec()),
            SignStep::Polish => run("polish", Phase::Polish, &|| vec![polished(family, &starts, budget, goal, log)]),
            _ if is_over => break,
            SignStep::RandomSigns => vec![Signing::random(family, budget.seed)],
            SignStep::PilotWalk => run("walk", Phase::Walk, &|| vec![pilot_walk(subproblem, budget, log)]),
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
fn pilot_walk<F: Family>(subproblem: &Subproblem<F>, budget: Budget, log: Log) -> Signing {
    let walk = |family: &F, log: Log| {
        Walk::Sweeps.sign(family, Bias::default(), budget.at_most(TUNING.pilot_sweeps * sweep_cost(family)), log)
    };
    let mut signs = subproblem.cancelling_signs();
    let left: Vec<usize> = (0..signs.len()).filter(|&item| signs[item] == 0.0).collect();
    if left.len() == signs.len() {
        return walk(&subproblem.family, log);
    }
    if !left.is_empty() {
        let log = log.with_reporter(log.reporter.for_piece());
        for (&item, sign) in left.iter().zip(walk(&subproblem.family.restricted(&left), log).signs) {
            signs[item] = sign;
        }
    }
    let signing = Signing { value: subproblem.family.discrepancy(&signs), signs };
    log.reporter.found(signing.value, || signing.answer());
    signing
}

/// One long walk, or where the budget would make it longer than helps, the best of several in each replica. Only the
/// first shows its epochs.
fn walks<F: Family>(family: &F, budget: Budget, goal: Goal, log: Log) -> Vec<Signing> {
    let cost = sweep_cost(family);
    let affordable = budget.work / cost;
    let [least, most] = TUNING.useful_sweep_limits;
    let useful = (TUNING.useful_sweeps_per_item * family.items() as f64).clamp(least, most);
    let replicas = match affordable / useful {
        1.0.. => 4,
        walks if walks >= TUNING.two_replicas_from => 2,
        _ => 1,
    };
    let each = (affordable / (replicas as f64 * useful)).round().clamp(1.0, TUNING.most_walks) as usize;
    budget.replicas(replicas, |replica, budget| {
        let walk = |index: usize| {
            let log = if replica == 0 && index == 0 { log } else { log.hidden() };
            Walk::Sweeps.sign(
                family,
                Bias::default(),
                budget.turn(index, each).at_most(TUNING.longest_walk * useful * cost),
                log,
            )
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
    let replicas = if budget.work > TUNING.ample_sweeps * sweep_cost(family) { 4 } else { 2 };
    let start = |replica: usize| starts[(replica / 2).min(starts.len() - 1)].clone();
    let mut best = start(0);
    for found in
        budget.replicas(replicas, |replica, budget| family.polish(start(replica), replica, budget, goal, log.reporter))
    {
        best.keep_better(found);
    }
    best
}
