//! The curvature step: `x ← x ± th`, `s ← s + t²h²`, along the direction `h ⊥ x` in which the potential curves down
//! the most.
//!
//! The Hessian is `response − 2a·diag τ`. A model of the response picks the direction, and the true potential
//! judges the step.

use super::epoch::{Epoch, RESERVE, State};
use crate::family::Family;
use crate::linalg::{add_scaled, dot, lowest_eigenpair};
use crate::potential::{H, K};
use crate::random::Random;

const LANCZOS_STEPS: usize = 24;
/// A step that must be shorter than this many halvings allow is not worth taking: a larger `a` will do better.
const HALVINGS: i32 = 4;

/// Takes one step if it lowers the potential.
pub(super) fn step<F: Family>(epoch: &mut Epoch<F>, random: &mut Random) -> bool {
    let Some((curvature, direction)) = lowest_direction(epoch, random) else { return false };
    let state = epoch.state.clone();
    let slope: f64 =
        (0..direction.len()).map(|i| direction[i] * (epoch.slopes[H][i] - 2.0 * state.x[i] * epoch.slopes[K][i])).sum();
    let predicted = |length: f64| length * (slope + 0.5 * curvature * length);

    let (forth, back) = (reach(&state, &direction, 1.0), -reach(&state, &direction, -1.0));
    let lengths = (0..=HALVINGS).map(|halvings| 0.5f64.powi(halvings)).map(|share| (share * forth, share * back));
    let better = lengths.map(|(forth, back)| if predicted(forth) <= predicted(back) { forth } else { back });
    // Only a step to a face is tried against the model's advice: it also frees the rest of that item's reserve.
    let promising = better.enumerate().filter(|&(halvings, length)| halvings == 0 || predicted(length) < 0.0);
    let taken = epoch.descend(promising.map(|(_, length)| moved(&state, &direction, length)), 1e-7);
    if taken {
        epoch.moves.curvature_steps += 1;
        let arrived = epoch.state.x.iter().zip(&state.x).filter(|(now, before)| now.abs() >= 1.0 && before.abs() < 1.0);
        epoch.moves.roundings += arrived.count() as u64;
    }
    taken
}

/// The model Hessian's lowest eigenpair on the active items, perpendicular to `x`.
fn lowest_direction<F: Family>(epoch: &mut Epoch<F>, random: &mut Random) -> Option<(f64, Vec<f64>)> {
    let Epoch { potential, state, reserve_scale, passes, .. } = epoch;
    let active: Vec<f64> = (0..state.x.len()).map(|item| f64::from(state.is_active(item))).collect();
    let radial: Vec<f64> = state.x.iter().zip(&active).map(|(x, active)| x * active).collect();
    let radius = dot(&radial, &radial);
    let freedom = active.iter().sum::<f64>() as usize - usize::from(radius > 0.0);
    let project = |h: &mut [f64]| {
        h.iter_mut().zip(&active).for_each(|(h, active)| *h *= active);
        if radius > 0.0 {
            add_scaled(h, -dot(h, &radial) / radius, &radial);
        }
    };

    let mut start: Vec<f64> = active.iter().map(|_| random.signed()).collect();
    project(&mut start);
    let mut in_k = vec![0.0; active.len()];
    let (curvature, mut direction) = lowest_eigenpair(start, freedom.min(LANCZOS_STEPS), |h, image| {
        image.copy_from_slice(h);
        (0..h.len()).for_each(|i| in_k[i] = -2.0 * state.x[i] * h[i]);
        potential.respond(&mut [image, &mut in_k]);
        for i in (0..h.len()).filter(|&i| active[i] > 0.0) {
            image[i] -= 2.0 * (state.x[i] * in_k[i] + *reserve_scale * potential.tau[i] * h[i]);
        }
        project(image);
        *passes += 1;
    })?;
    project(&mut direction);
    Some((curvature, direction))
}

/// How far the state can move along `sign · direction` before it meets a face or the end of a reserve.
fn reach(state: &State, direction: &[f64], sign: f64) -> f64 {
    let room = |(i, &h): (usize, &f64)| {
        let to_face = 1.0 - (sign * h).signum() * state.x[i];
        to_face.min((RESERVE - state.spent[i]).sqrt()) / h.abs()
    };
    direction.iter().enumerate().filter(|(_, h)| **h != 0.0).map(room).fold(f64::INFINITY, f64::min)
}

fn moved(state: &State, direction: &[f64], length: f64) -> State {
    let mut next = state.clone();
    for (i, &h) in direction.iter().enumerate() {
        let x = state.x[i] + length * h;
        next.x[i] = if x.abs() >= 1.0 - 1e-12 { x.signum() } else { x };
        next.spent[i] = (state.spent[i] + (length * h).powi(2)).min(RESERVE);
    }
    next
}
