//! Runs the plans: each file prepares one kind of problem, asks for its plan, and takes the steps in order.

mod blocks;
mod edge_splits;
mod fewest;
mod objectives;
mod presolve;
mod proof;
mod signs;
mod sparsifiers;
mod splits;
mod stages;
mod tables;
mod trees;

use signwalk_model::Remark;

pub(super) use self::stages::Stages;
use crate::plan::Planner;
use crate::walk::Log;

/// Takes the steps of a job's plans, and keeps what they have to report.
pub(super) struct Driver<'a> {
    pub planner: Planner<'a>,
    pub log: Log<'a>,
    /// No answer is below this, in the input's units.
    pub bound: f64,
    pub stages: Stages<'a>,
    pub warnings: Vec<Remark>,
}
