//! A second opinion on the potential at an epoch's end. It reads the walk's state and changes none of it.

use super::ValueProgram;
use crate::family::{Family, Part};
use crate::observer::Audit;
use crate::potential::Potential;
use crate::task::Task;

/// What both methods aim for, as a share of the value.
const TOLERANCE: f64 = 1e-8;

/// Both values at the centres and reserves of `potential`, if the job asks for them and is not stopped first.
pub(crate) fn audit<F: Family>(potential: &Potential<F>, task: &Task) -> Option<Audit> {
    if !task.audits() {
        return None;
    }
    let Potential { family, centres, reserves, theta, .. } = potential;
    let clarabel = ValueProgram::new(*family).value(centres, reserves, *theta, TOLERANCE, || task.stopped());
    let clarabel = clarabel.map_err(|interrupted| interrupted.report(task)).ok()?;
    // The density of a sweep only trails the maximum, and must stay as it is.
    let mut copy = Potential::new(*family, centres.len(), *theta);
    copy.centres.clone_from(centres);
    copy.reserves.clone_from(reserves);
    let report = copy.maximise(TOLERANCE * clarabel, || task.stopped());
    (!task.stopped()).then_some(Audit { fixed_point: report.value, fixed_point_gap: report.gap, clarabel })
}

/// The same with no reserve and no root term, where the potential is `‖Σ xᵢAᵢ‖`.
pub(crate) fn audit_norm<F: Family>(family: &F, x: &[f64], task: &Task) -> Option<Audit> {
    if !task.audits() {
        return None;
    }
    let centres = [family.summed(Part::Signed, x)];
    let clarabel = ValueProgram::new(family).value(&centres, &[], 0.0, TOLERANCE, || task.stopped());
    let clarabel = clarabel.map_err(|interrupted| interrupted.report(task)).ok()?;
    Some(Audit { fixed_point: family.shape().norm(&centres[0]), fixed_point_gap: 0.0, clarabel })
}
