//! The search for a tree with no dense matrix.
//!
//! Rounds of *hanging* keep every vertex's share of its degree low, which is most of thinness. Probes climb towards the
//! top of the tree's spectrum, and the edges that they strain get *tolls*. Then, if the graph has compact regions,
//! as an expander has not, rounds of *patches* anneal a few hundred vertices at a time on their exact barrier.

mod hanging;
mod layout;
mod patch;
mod patching;
mod region;
mod rounds;
mod stem;
mod strain;

use self::layout::{Layout, NONE};
use self::region::Region;
use self::rounds::State;
use super::{Tree, lightest_tree, members};
use crate::budget::{Budget, Goal};
use crate::probes::{GraphProbes, Probed};
use crate::walk::Log;

/// Hanging's share of the work, where patches follow.
const HANGING: f64 = 0.12;
/// The noise and the steps of a measure by which trees are compared.
const SURVEY: (f64, usize) = (1.0, 24);
const HANGINGS_PER_SURVEY: u64 = 12;
/// The share of the work between two checkpoints.
const SPELL: f64 = 0.05;
/// Patches are used if the cores of so many regions hold, on average, this share of their vertices' arcs. About there
/// they gain as much as hanging does in the same time.
const SAMPLES: usize = 8;
const LEAST_CLOSURE: f64 = 0.55;
/// An edge is taken to cross a narrow cut if its leverage is this many times its shares of its two ends' degrees.
const NARROW: f32 = 4.0;

/// Of the edges `allowed`, the spanning tree of least leverage, improved by hanging within them. Past the time
/// limit it is not measured, and its value is infinite.
pub(crate) fn pick(graph: &GraphProbes, allowed: &[usize], budget: Budget, goal: Goal, log: Log) -> Tree {
    let ends = |edge: usize| graph.topology.ends[edge].map(|end| end as usize);
    let leverages = graph.leverages();
    let edges = lightest_tree(graph.topology.vertices, allowed.iter().copied(), &leverages, ends);
    let mut tolls: Vec<f32> =
        members(graph, allowed.iter().copied()).iter().map(|member| member.recip() - 1.0).collect();
    if !budget.clock().has_stopped() {
        return anneal(graph, Tree { edges, value: f64::INFINITY }, tolls, 1.0, budget, goal, log);
    }

    // Hanging sees only degrees, and nothing will measure what it does. So it may add no edge of a narrow cut.
    let layout = Layout::new(graph);
    for (edge, (toll, leverage)) in (0..).zip(tolls.iter_mut().zip(&leverages)) {
        if *leverage > NARROW * layout.ends(edge).map(|end| layout.share(edge, end as u32)).iter().sum::<f32>() {
            *toll = f32::INFINITY;
        }
    }
    // A vertex can always keep its parent, and so is never driven to a heavy edge.
    for &edge in &edges {
        tolls[edge] = 0.0;
    }
    let mut state = State::new(&layout, &edges, tolls, 1.0);
    state.redraw_parents(&layout, 1.0, budget.seed);
    Tree { edges: state.edges(), value: f64::INFINITY }
}

/// A tree that is about no thicker than `start`.
pub(crate) fn polish(
    graph: &GraphProbes,
    start: Tree,
    has_patches: bool,
    budget: Budget,
    goal: Goal,
    log: Log,
) -> Tree {
    let hanging = if has_patches { HANGING } else { 1.0 };
    anneal(graph, start, vec![0.0; graph.topology.ends.len()], hanging, budget, goal, log)
}

/// Whether the graph has compact regions, in which patches find swaps. An expander has none.
pub(crate) fn has_patches(graph: &GraphProbes) -> bool {
    let (layout, n) = (Layout::new(graph), graph.topology.vertices);
    let (mut region, no_tree) = (Region::new(n), vec![[NONE; 2]; n]);
    let mut total = 0.0;
    for sample in 0..SAMPLES {
        region.grow(&layout, &no_tree, ((2 * sample + 1) * n / (2 * SAMPLES)) as u32);
        total += region.closure(&layout);
    }
    total / SAMPLES as f64 >= LEAST_CLOSURE
}

/// A `start` of no known value is measured and gets one round, which mostly thins it greatly, whatever the budget.
fn anneal(
    graph: &GraphProbes,
    start: Tree,
    tolls: Vec<f32>,
    hanging: f64,
    budget: Budget,
    goal: Goal,
    log: Log,
) -> Tree {
    let (layout, slot) = (Layout::new(graph), log.journal.slot("rounds", budget.seed));
    let is_raw = start.value.is_infinite();
    let (mut state, mut best, mut round) = slot.resumed().unwrap_or_else(|| {
        let mut state = State::new(&layout, &start.edges, tolls, start.value.min(1.0));
        let value = if is_raw { state.measure(&layout, SURVEY, budget.seed) } else { start.value };
        (state, Tree { value: value.min(1.0), ..start }, 0u64)
    });
    let mut done = budget.advance(state.spent / budget.work);
    let mut saved_at = done;
    while (done < 1.0 || (round == 0 && is_raw)) && !goal.is_met(best.value) {
        round += 1;
        let (seed, is_hanging) = (budget.seed.derive(round), done < hanging || round == 1);
        if is_hanging {
            state.hang(&layout, (done / hanging).min(1.0), seed);
        } else {
            state.patch(&layout, (done - hanging) / (1.0 - hanging), seed, |spent| budget.is_spent(spent));
        }
        if !is_hanging
            || round.is_multiple_of(HANGINGS_PER_SURVEY)
            || budget.advance(state.spent / budget.work) >= hanging
        {
            let value = state.measure(&layout, SURVEY, seed.derive(u64::MAX));
            best.offer(Tree { edges: state.edges(), value }, goal);
            log.reporter.found(best.value);
        }
        done = budget.advance(state.spent / budget.work);
        if done >= saved_at + SPELL && done < 1.0 {
            saved_at = done;
            slot.save(&(&state, &best, round));
        }
    }
    best
}
