//! The search for a table's split.

use signwalk_certificate::{Answer, Checker};
use signwalk_model::{Split, Table};

use super::Driver;
use crate::budget::{Budget, costs};
use crate::plan::TableStep;
use crate::remarks;
use crate::split::{Covered, TableSplit};
use crate::watch::Phase;

impl Driver<'_> {
    pub fn split_table(&mut self, table: &Table, split: &Split, checker: &Checker, budget: Budget) -> Vec<usize> {
        let arrangement = TableSplit::arrange(table, split, budget.seed);
        let search = TableSplit::new(table, &arrangement);
        // The deviation is not this search's aim, and need not fall from one stage to the next.
        let log = self.log.with_reporter(self.log.reporter.for_piece());
        let mut current = Covered { parts: Vec::new(), sizes_relaxed: false };
        let mut value = f64::INFINITY;
        for (step, budget) in self.planner.for_table(table, split, budget).stages() {
            let is_annealing = matches!(step, TableStep::Anneal);
            log.reporter.enter(if is_annealing { Phase::Polish } else { Phase::Walk });
            current = log.journal.remembered("stage", budget.seed, || match *step {
                TableStep::Start(walk) => Covered { parts: search.start(walk, budget, log), sizes_relaxed: false },
                TableStep::Constrain => {
                    let work = budget.work.max(costs::annealing::least_repair(arrangement.units()));
                    search.constrain(current.parts, budget.with_work(work))
                }
                TableStep::Anneal => Covered { parts: search.anneal(current.parts, budget), ..current },
            });
            if !matches!(step, TableStep::Start(_)) {
                let answer = Answer::Split(arrangement.assignment(&current.parts));
                value = checker.value_of(&answer);
                self.log.reporter.prefer(value, || answer);
                self.stages.replace(if is_annealing { "polish" } else { "walk" }, value);
            }
        }
        let assignment = arrangement.assignment(&current.parts);
        self.log.reporter.found(value, || Answer::Split(assignment.clone()));
        self.warnings.extend(remarks::inexact_sizes(split, &assignment, current.sizes_relaxed));
        assignment
    }
}
