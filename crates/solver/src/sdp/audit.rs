//! Evaluates the potential at an epoch's end both by the semidefinite program and by the fixed point.
//!
//! Proposition 8.2 says that the two values are equal. An audit reads the walk's state and changes none of it.

use super::ValueProgram;
use crate::family::{Family, Part};
use crate::potential::Potential;
use crate::run::Clock;
use crate::watch::Audit;

/// The relative accuracy that both methods aim for.
const TOLERANCE: f64 = 1e-8;

/// Both values at the centres and reserves of `potential`, unless the job is stopped first.
pub(crate) fn audit<F: Family>(potential: &Potential<F>, clock: &Clock) -> Option<Audit> {
    let Potential { family, centres, reserves, theta, .. } = potential;
    let clarabel = ValueProgram::new(*family).value(centres, reserves, *theta, TOLERANCE, || clock.has_stopped());
    let clarabel = clarabel.map_err(|interrupted| interrupted.report(clock)).ok()?;
    // The density of a sweep only trails the maximum, and must stay as it is.
    let mut copy = Potential::new(*family, centres.len(), *theta);
    copy.centres.clone_from(centres);
    copy.reserves.clone_from(reserves);
    let report = copy.maximise(TOLERANCE * clarabel, || clock.has_stopped());
    (!clock.has_stopped()).then_some(Audit { fixed_point: report.value, fixed_point_gap: report.gap, clarabel })
}

/// Audits a state with no reserve and no root term, where the potential is `‖Σ xᵢAᵢ‖`.
pub(crate) fn audit_norm<F: Family>(family: &F, x: &[f64], clock: &Clock) -> Option<Audit> {
    let centres = [family.summed(Part::Signed, x)];
    let clarabel = ValueProgram::new(family).value(&centres, &[], 0.0, TOLERANCE, || clock.has_stopped());
    let clarabel = clarabel.map_err(|interrupted| interrupted.report(clock)).ok()?;
    Some(Audit { fixed_point: family.shape().norm(&centres[0]), fixed_point_gap: 0.0, clarabel })
}
