//! The plans for splits.

use signwalk_model::{Split, Table};

use super::{Plan, Planner, effort};
use crate::budget::Budget;
use crate::split::{AnnealingMode, SplitPolish};
use crate::walk::{Walk, sweep_cost};

/// The share of a family's work for each of its two exchange annealings, before polish and after it.
const ANNEALING: f64 = 0.1;
/// The share for bringing its weighed rows to every part.
const COVERING: f64 = 0.05;
/// The share of a table's work at which its first split ends.
const TABLE_WALK: f64 = 0.1;
/// The share at which the repair of its constraints ends. Annealing gets the rest.
const TABLE_CONSTRAINTS: f64 = 0.2;
/// Where the first split ends if no annealing follows.
const UNPOLISHED_TABLE_WALK: f64 = 0.8;

/// For matrices or an incidence matrix, whose aim is the deviation.
pub(crate) enum SplitStep<'a> {
    Bisect(Walk<'a>),
    Refine(Refinement),
}

pub(crate) enum Refinement {
    Anneal(AnnealingMode),
    Polish,
    /// Brings every weighed row to every part.
    Cover,
}

pub(crate) enum TableStep<'a> {
    Start(Walk<'a>),
    Constrain,
    Anneal,
}

impl<'a> Planner<'a> {
    pub fn for_split<'b, F: SplitPolish>(self, family: &F, budget: Budget<'b>) -> Plan<'b, SplitStep<'a>> {
        use Refinement::{Anneal, Cover, Polish};
        use SplitStep::{Bisect, Refine};
        let work = self.work_for_signs(family.items(), sweep_cost(family));
        self.plan(budget.with_work(work), |_, _| {
            if !self.options.polishes() {
                return vec![(Bisect(self.walk()), 0.0..1.0 - COVERING), (Refine(Cover), 1.0 - COVERING..1.0)];
            }
            let (annealed, covered) = (F::WALK_SHARE + ANNEALING, 1.0 - ANNEALING);
            vec![
                (Bisect(self.walk()), 0.0..F::WALK_SHARE),
                (Refine(Anneal(AnnealingMode::Free)), F::WALK_SHARE..annealed),
                (Refine(Polish), annealed..covered - COVERING),
                (Refine(Cover), covered - COVERING..covered),
                (Refine(Anneal(AnnealingMode::Capped)), covered..1.0),
            ]
        })
    }

    pub fn for_table<'b>(self, table: &Table, split: &Split, budget: Budget<'b>) -> Plan<'b, TableStep<'a>> {
        use TableStep::{Anneal, Constrain, Start};
        let work = effort::for_table(split.fixed.len(), table.columns.len(), self.options.effort);
        self.plan(budget.with_work(work), |is_first, _| match (is_first, self.options.polishes()) {
            (true, true) => vec![
                (Start(self.walk()), 0.0..TABLE_WALK),
                (Constrain, TABLE_WALK..TABLE_CONSTRAINTS),
                (Anneal, TABLE_CONSTRAINTS..1.0),
            ],
            (true, false) => {
                vec![(Start(self.walk()), 0.0..UNPOLISHED_TABLE_WALK), (Constrain, UNPOLISHED_TABLE_WALK..1.0)]
            }
            (false, true) => vec![(Anneal, 0.0..1.0)],
            (false, false) => Vec::new(),
        })
    }
}
