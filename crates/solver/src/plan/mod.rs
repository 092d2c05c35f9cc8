//! What a search will run, decided from the options and the problem's sizes. Nothing below this sees [`Options`].

mod edge_splits;
mod effort;
mod estimate;
mod limits;
mod memory;
mod proof;
mod signs;
mod sparsifiers;
mod splits;
mod trees;

use std::ops::Range;

pub(super) use edge_splits::EdgeSplitStep;
pub(super) use effort::{has_time_for_profile, search_seconds, work_left};
pub use estimate::Estimate;
pub use limits::check_size;
pub(super) use proof::ProofPlan;
pub(super) use signs::SignStep;
use signwalk_model::{Effort, Method, Options};
pub(super) use sparsifiers::{SparsifyStep, Trial};
pub(super) use splits::{Refinement, SplitStep, TableStep};
pub(super) use trees::{Halving, TreeStep};

use crate::budget::Budget;
use crate::walk::Walk;

/// Steps in order, each with its share of a pass. Thorough effort makes two passes, and the others one.
pub(super) struct Plan<'a, Step> {
    budget: Budget<'a>,
    passes: Vec<(Pass, Steps<Step>)>,
}

/// Steps, each with the stretch of its pass's budget that it gets.
type Steps<Step> = Vec<(Step, Range<f64>)>;

impl<'a, Step> Plan<'a, Step> {
    /// Each step with its budget, whose time starts when it is taken from here.
    pub fn stages(&self) -> impl Iterator<Item = (&Step, Budget<'a>)> {
        self.passes.iter().flat_map(|(pass, stages)| {
            let budget = pass.budget(self.budget).within_time();
            stages.iter().map(move |(step, share)| (step, budget.share(share.clone())))
        })
    }
}

/// Thorough effort repeats the default search exactly before it makes a longer one, so it is never worse.
struct Pass {
    is_first: bool,
    /// Its share of the time.
    share: Range<f64>,
}

impl Pass {
    /// `whole` has the work of the default search.
    fn budget<'a>(&self, whole: Budget<'a>) -> Budget<'a> {
        let own = whole.share(self.share.clone());
        if self.is_first {
            own.with_work(whole.work).with_seed(whole.seed)
        } else {
            own.with_work(effort::THOROUGH_EXTRA * whole.work)
        }
    }
}

/// Makes plans. It keeps the options to itself.
#[derive(Clone, Copy)]
pub(super) struct Planner<'a> {
    options: &'a Options,
}

impl<'a> Planner<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self { options }
    }

    fn walk(self) -> Walk<'a> {
        match self.options.method {
            Method::Stepwise => Walk::Stepwise,
            Method::Reference => Walk::Reference(self.options.constants.as_ref()),
            _ => Walk::Sweeps,
        }
    }

    /// Whether a walk was asked for by name. It is then shown as the paper has it, on the whole input.
    pub fn follows_paper(self) -> bool {
        self.options.method != Method::Auto
    }

    /// Whether only the dense potential can do what was asked.
    fn needs_dense(self) -> bool {
        self.follows_paper() || self.options.audit
    }

    /// `stages` is told whether the pass is the first, and its budget before any time limit has cut it.
    fn plan<'b, Step>(self, budget: Budget<'b>, stages: impl Fn(bool, Budget) -> Steps<Step>) -> Plan<'b, Step> {
        let first = (1.0 + effort::THOROUGH_EXTRA).recip();
        let passes = match self.options.effort {
            Effort::Thorough => {
                vec![Pass { is_first: true, share: 0.0..first }, Pass { is_first: false, share: first..1.0 }]
            }
            _ => vec![Pass { is_first: true, share: 0.0..1.0 }],
        };
        let with_stages = |pass: Pass| {
            let stages = stages(pass.is_first, pass.budget(budget));
            (pass, stages)
        };
        Plan { budget, passes: passes.into_iter().map(with_stages).collect() }
    }
}
