//! Branch and bound over all answers, which proves the optimum of a small problem.
//!
//! The search puts the items, the heaviest first, into *classes*: those with either sign, or the edges of a tree. An
//! answer is below a threshold `t` only if its classes *fit* under it. For signs that means `2ΣAᵢ ≺ ΣA + t·I` over each
//! class, and for a tree `L_T ≺ t·L`. A class that does not fit has no superset that does, which prunes the search.
//! Whenever a whole answer fits, the threshold drops to its value, so the last threshold is a lower bound.

mod costs;
mod dense;
mod rows;

use dense::DenseClasses;
use rows::RowClasses;
use signwalk_model::{Graph, merge_components};

use super::explicit::Scale;
use super::{Answer, Checker, LowerBound, Witness};

/// No search is tried on more items than this.
pub(super) const MAX_ITEMS: usize = 64;
/// The first step by which the threshold drops below an answer's value, as a share of the threshold. Later steps
/// double.
const FIRST_DROP: f64 = 1e-15;
/// A threshold under this, in the stored units, drops by the steps of one that is this large.
const LEAST_DROP_SCALE: f64 = 1e-3;
/// The most work of a search on few items, in nominal nanoseconds. Lowering it could make a released result fail.
const LONG_SEARCH_WORK: f64 = 6e10;
/// The most work of a search on more items.
const SHORT_SEARCH_WORK: f64 = 3e9;
/// The verifier's search may take this many times the solver's work, since its rounding may prune differently.
pub(super) const VERIFIER_WORK_FACTOR: f64 = 1.5;

/// The limits at which an exhaustive search gives up.
pub struct Limit<'a> {
    /// The most work, in nominal nanoseconds.
    pub work: f64,
    /// Polled during the search, which ends once it returns true.
    pub stop: Stop<'a>,
}

/// A function that says whether to give up.
pub(super) type Stop<'a> = &'a (dyn Fn() -> bool + Sync);

impl Limit<'_> {
    /// Up to this many items, a search may be long.
    pub const FEW_ITEMS: usize = 24;

    /// The most work that a solver may put into a search on this many items that it wants verified.
    pub fn most_work(items: usize) -> f64 {
        if items <= Self::FEW_ITEMS { LONG_SEARCH_WORK } else { SHORT_SEARCH_WORK }
    }
}

/// The classes of a partial answer. Items are added and removed in the order of a stack.
trait Classes {
    /// Adds an item to a class, unless the class is then proved not to fit. Returns whether it was added.
    fn push(&mut self, item: usize, class: usize, threshold: f64) -> bool;

    /// Removes the item that was added last.
    fn pop(&mut self, item: usize, class: usize);

    /// Once a whole answer is pushed, returns false only if its value is at least `threshold`, less the scale's radius.
    fn fits(&mut self, threshold: f64) -> bool;

    /// Once a whole answer is pushed, estimates its value.
    fn value(&self) -> f64;

    /// Nominal nanoseconds spent so far.
    fn work(&self) -> f64;
}

/// The state of the depth-first search.
struct BranchAndBound<'a, C> {
    classes: C,
    threshold: f64,
    /// The items in the order of branching.
    order: &'a [usize],
    /// How many edges at the start of `order` every tree must hold.
    forced: usize,
    /// The class of each of those items so far. For a tree, 0 is in and 1 is out.
    path: Vec<usize>,
    /// The path of the best answer so far.
    best: Option<Vec<usize>>,
    limit: &'a Limit<'a>,
    /// The work at which the limit is next checked.
    next_check: f64,
}

struct GaveUp;

impl<C: Classes> BranchAndBound<'_, C> {
    fn check_limit(&mut self) -> Result<(), GaveUp> {
        if self.classes.work() >= self.next_check {
            self.next_check = self.classes.work() + costs::BETWEEN_CHECKS;
            if self.classes.work() > self.limit.work || (self.limit.stop)() {
                return Err(GaveUp);
            }
        }
        Ok(())
    }

    /// Lowers the threshold until the answer in hand no longer fits.
    fn visit_leaf(&mut self) {
        if !self.classes.fits(self.threshold) {
            return;
        }
        let value = self.classes.value();
        if value < self.threshold {
            (self.threshold, self.best) = (value, Some(self.path.clone()));
        }
        let mut drop = FIRST_DROP * self.threshold.max(LEAST_DROP_SCALE);
        while self.threshold > 0.0 && self.classes.fits(self.threshold) {
            self.threshold -= drop;
            drop *= 2.0;
        }
    }

    /// Branches on the sign of the next item.
    fn signs(&mut self) -> Result<(), GaveUp> {
        self.check_limit()?;
        let Some(&item) = self.order.get(self.path.len()) else {
            self.visit_leaf();
            return Ok(());
        };
        // An answer and its negative have one value, so the first item is a plus.
        for class in 0..if self.path.is_empty() { 1 } else { 2 } {
            if self.threshold > 0.0 && self.classes.push(item, class, self.threshold) {
                self.path.push(class);
                self.signs()?;
                self.path.pop();
                self.classes.pop(item, class);
            }
        }
        Ok(())
    }

    /// Branches on the next edge. `ends` are those of the edges in `order`, `components` has the components of the
    /// edges taken so far, and the tree is `missing` so many more.
    fn trees(&mut self, ends: &[[usize; 2]], components: SmallUnionFind, missing: usize) -> Result<(), GaveUp> {
        self.check_limit()?;
        if missing == 0 {
            self.visit_leaf();
            return Ok(());
        }
        let depth = self.path.len();
        let mut all = components;
        if ends[depth..].iter().filter(|&&edge| all.join(edge)).count() < missing {
            return Ok(());
        }
        let mut joined = components;
        if joined.join(ends[depth]) && self.classes.push(depth, 0, self.threshold) {
            self.path.push(0);
            self.trees(ends, joined, missing - 1)?;
            self.path.pop();
            self.classes.pop(depth, 0);
        }
        if depth >= self.forced {
            self.path.push(1);
            self.trees(ends, components, missing)?;
            self.path.pop();
        }
        Ok(())
    }
}

/// A union-find that is cheap to copy.
#[derive(Clone, Copy)]
struct SmallUnionFind([u8; MAX_ITEMS + 1]);

impl SmallUnionFind {
    fn join(&mut self, ends: [usize; 2]) -> bool {
        let [u, v] = ends.map(|mut vertex| {
            while usize::from(self.0[vertex]) != vertex {
                vertex = self.0[vertex].into();
            }
            vertex
        });
        self.0[u.max(v)] = u.min(v) as u8;
        u != v
    }
}

/// What a search found.
struct Outcome {
    /// The lower bound in the stored units, if the search ran to its end.
    threshold: Option<f64>,
    scale: Scale,
    /// The best answer under the first threshold, if there is one.
    better: Option<Answer>,
}

/// Searches for answers below `bound`: the trees of `graph`, or with no graph the signs of so many `items`.
fn run<C: Classes>(
    classes: C,
    scale: Scale,
    order: &[usize],
    graph: Option<&Graph>,
    items: usize,
    bound: f64,
    limit: &Limit,
) -> Outcome {
    let threshold = scale.needed_for(bound);
    let forced = graph.map_or(0, |graph| graph.must_keep.len());
    let mut search =
        BranchAndBound { classes, threshold, order, forced, path: Vec::new(), best: None, limit, next_check: 0.0 };
    let finished = match graph {
        None => search.signs(),
        Some(graph) => {
            let (numbers, vertices) = merge_components(graph.vertices, order.iter().map(|&edge| graph.edges[edge]));
            let ends: Vec<[usize; 2]> =
                order.iter().map(|&edge| graph.ends(edge).map(|end| numbers[end] as usize)).collect();
            search.trees(&ends, SmallUnionFind(std::array::from_fn(|vertex| vertex as u8)), vertices - 1)
        }
    };
    let better = search.best.map(|path| {
        let in_class =
            |wanted: usize| order.iter().zip(&path).filter(move |&(_, &class)| class == wanted).map(|(&item, _)| item);
        if graph.is_some() {
            let mut tree: Vec<usize> = in_class(0).collect();
            tree.sort_unstable();
            return Answer::Tree(tree);
        }
        let mut signs = vec![1; items];
        for item in in_class(1) {
            signs[item] = -1;
        }
        Answer::Signs(signs)
    });
    Outcome { threshold: finished.ok().filter(|()| threshold.is_finite()).map(|()| search.threshold), scale, better }
}

/// Returns the items of positive size, the heaviest first, or `None` if there are too many.
fn heaviest_first(sizes: impl Iterator<Item = f64>) -> Option<Vec<usize>> {
    let mut items: Vec<(usize, f64)> = sizes.enumerate().filter(|&(_, size)| size > 0.0).take(MAX_ITEMS + 1).collect();
    items.sort_by(|a, b| b.1.total_cmp(&a.1));
    (items.len() <= MAX_ITEMS).then(|| items.into_iter().map(|(item, _)| item).collect())
}

impl Checker<'_> {
    /// Returns the items that a search would branch on, in order. Returns `None` if there are too many, or if this kind
    /// of problem has no exhaustive search.
    pub fn branching_order(&self) -> Option<Vec<usize>> {
        match self {
            Self::Moments(_) | Self::Sparse(_) | Self::Split(..) | Self::EdgeSplit(..) | Self::Sparsifier(..) => None,
            // An item too small to have a norm in double precision is still within the radius of zero.
            Self::Matrices(check) => heaviest_first(check.spectra().iter().map(|item| item.0)),
            Self::Incidence(check) => {
                let mut sizes = vec![0.0; check.items()];
                for (&item, value) in check.rows.indices.iter().zip(&check.rows.values) {
                    sizes[item as usize] += value.abs();
                }
                heaviest_first(sizes.into_iter())
            }
            Self::Graph(check) => {
                let sizes = check.leverages().iter().enumerate();
                let mut order = heaviest_first(
                    sizes.map(|(edge, leverage)| if check.graph.is_proper(edge) { 1.0 + leverage } else { 0.0 }),
                )?;
                order.sort_by_key(|edge| !check.graph.must_keep.contains(edge));
                Some(order)
            }
        }
    }

    fn search(&self, bound: f64, limit: &Limit) -> Option<Outcome> {
        let order = self.branching_order()?;
        Some(match self {
            Self::Moments(_) | Self::Sparse(_) | Self::Split(..) | Self::EdgeSplit(..) | Self::Sparsifier(..) => {
                return None;
            }
            Self::Matrices(check) => {
                let (classes, scale) = DenseClasses::for_signs(&check.explicit()?, &order);
                run(classes, scale, &order, None, check.items(), bound, limit)
            }
            Self::Incidence(check) => {
                let (rows, scale) = RowClasses::new(check);
                run(rows, scale, &order, None, check.items(), bound, limit)
            }
            Self::Graph(check) => {
                let (classes, scale) = DenseClasses::for_trees(&check.explicit(&order)?);
                run(classes, scale, &order, Some(check.graph), order.len(), bound, limit)
            }
        })
    }

    /// Looks for an answer below `value`. Returns the best one found, and the optimum if the search ran to its end.
    pub fn exhaust(&self, value: f64, limit: &Limit) -> (Option<Answer>, Option<LowerBound>) {
        let Some(Outcome { threshold, scale, better }) = self.search(value, limit) else { return (None, None) };
        // The verifier's search must refute the optimum itself, whichever way its rounding falls.
        let bound = threshold.map(|threshold| scale.lower_bound(threshold - 2.0 * scale.radius).max(0.0));
        (better, bound.map(|bound| LowerBound { value: self.rounded_up(bound), witness: Witness::Exhaustive }))
    }

    /// Runs the search again, and returns the bound up to `claimed` that it proves.
    pub(super) fn confirm_by_search(&self, claimed: f64, stop: Stop) -> Result<f64, String> {
        if claimed <= 0.0 {
            return Ok(0.0);
        }
        let items = self.branching_order().map_or(usize::MAX, |order| order.len());
        let limit = Limit { work: VERIFIER_WORK_FACTOR * Limit::most_work(items), stop };
        let outcome =
            self.search(claimed, &limit).and_then(|outcome| Some(outcome.scale.lower_bound(outcome.threshold?)));
        outcome
            .map(|bound| self.rounded_up(bound))
            .ok_or_else(|| "the problem is too large to search exhaustively".into())
    }
}
