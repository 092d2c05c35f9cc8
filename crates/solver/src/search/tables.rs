//! The search for a table's split.

use signwalk_certificate::{Answer, Checker};
use signwalk_model::{Split, Table};

use super::Search;
use crate::budget::{Budget, costs};
use crate::plan::TableStep;
use crate::remarks;
use crate::split::{Fitted, TableSplit};
use crate::watch::Phase;

impl Search<'_> {
    pub fn split_table(&mut self, table: &Table, split: &Split, checker: &Checker, budget: Budget) -> Vec<usize> {
        let arrangement = TableSplit::arrange(table, split, budget.seed);
        let search = TableSplit::new(table, &arrangement);
        // The deviation is not this search's aim, and need not fall from one stage to the next.
        let log = self.log.with_reporter(self.log.reporter.for_piece());
        let mut current = Fitted { parts: Vec::new(), gave_way: false };
        let mut value = f64::INFINITY;
        for (step, budget) in self.planner.for_table(table, split, budget).stages() {
            let is_even = matches!(step, TableStep::Even);
            log.reporter.enter(if is_even { Phase::Polish } else { Phase::Walk });
            current = log.journal.remembered("stage", budget.seed, || match *step {
                TableStep::Start(walk) => Fitted { parts: search.start(walk, budget, log), gave_way: false },
                TableStep::Constrain => {
                    let work = budget.work.max(costs::evening::least_repair(arrangement.units()));
                    search.constrain(current.parts, budget.with_work(work))
                }
                TableStep::Even => Fitted { parts: search.even(current.parts, budget), ..current },
            });
            if !matches!(step, TableStep::Start(_)) {
                value = checker.value_of(&Answer::Split(arrangement.assignment(&current.parts)));
                self.stages.replace(if is_even { "polish" } else { "walk" }, value);
            }
        }
        self.log.reporter.found(value);
        let assignment = arrangement.assignment(&current.parts);
        self.warnings.extend(remarks::inexact_sizes(split, &assignment, current.gave_way));
        assignment
    }
}
