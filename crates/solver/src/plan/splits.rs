//! The plans for splits.

use signwalk_model::{Split, Table};

use super::{Plan, Planner, effort};
use crate::budget::Budget;
use crate::split::{Improve, Leeway};
use crate::walk::{Walk, sweep_cost};

/// Shares of the work: of each evening of a family, and of bringing its rows to every part.
const EVENING: f64 = 0.1;
const COVERING: f64 = 0.05;
/// Where a table's walk ends, and where its constraints do.
const TABLE_WALK: f64 = 0.1;
const TABLE_CONSTRAINTS: f64 = 0.2;

/// For matrices or an incidence matrix, whose aim is the deviation.
pub(crate) enum SplitStep<'a> {
    Bisect(Walk<'a>),
    Refine(Refinement),
}

pub(crate) enum Refinement {
    Even(Leeway),
    Polish,
    /// Brings every weighed row to every part.
    Cover,
}

pub(crate) enum TableStep<'a> {
    Start(Walk<'a>),
    Constrain,
    Even,
}

impl<'a> Planner<'a> {
    pub fn for_split<'b, F: Improve>(self, family: &F, budget: Budget<'b>) -> Plan<'b, SplitStep<'a>> {
        use Refinement::{Cover, Even, Polish};
        use SplitStep::{Bisect, Refine};
        let work = self.work_for_signs(family.items(), sweep_cost(family));
        self.plan(budget.with_work(work), |_, _| {
            if !self.options.polishes() {
                return vec![(Bisect(self.walk()), 0.0..1.0 - COVERING), (Refine(Cover), 1.0 - COVERING..1.0)];
            }
            let (evened, covered) = (F::WALK_SHARE + EVENING, 1.0 - EVENING);
            vec![
                (Bisect(self.walk()), 0.0..F::WALK_SHARE),
                (Refine(Even(Leeway::Free)), F::WALK_SHARE..evened),
                (Refine(Polish), evened..covered - COVERING),
                (Refine(Cover), covered - COVERING..covered),
                (Refine(Even(Leeway::Capped)), covered..1.0),
            ]
        })
    }

    pub fn for_table<'b>(self, table: &Table, split: &Split, budget: Budget<'b>) -> Plan<'b, TableStep<'a>> {
        use TableStep::{Constrain, Even, Start};
        let work = effort::for_table(split.fixed.len(), table.columns.len(), self.options.effort);
        self.plan(budget.with_work(work), |is_first, _| match (is_first, self.options.polishes()) {
            (true, true) => vec![
                (Start(self.walk()), 0.0..TABLE_WALK),
                (Constrain, TABLE_WALK..TABLE_CONSTRAINTS),
                (Even, TABLE_CONSTRAINTS..1.0),
            ],
            (true, false) => vec![(Start(self.walk()), 0.0..0.8), (Constrain, 0.8..1.0)],
            (false, true) => vec![(Even, 0.0..1.0)],
            (false, false) => Vec::new(),
        })
    }
}
