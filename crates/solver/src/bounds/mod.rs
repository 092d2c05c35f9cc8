//! The search for witnesses of lower bounds. Nothing here is trusted: the certificate's checks say what each proves.

mod colours;
mod cuts;
mod density;
mod gram;
mod rows;
mod stars;

use signwalk_certificate::{Checker, GraphCheck, LowerBound, MatrixCheck, Witness};
use signwalk_model::Graph;

use crate::budget::{Budget, costs};
use crate::linalg::Eigen;
use crate::tree::{Block, forced_cut};

/// How many of the heaviest items are tried as the one that outweighs the rest. Each costs an eigendecomposition.
const HEAVY_CANDIDATES: usize = 3;
/// The heaviest item is tried even beyond the budget if this many times its norm exceeds the items' total norm per
/// dimension. Raising it makes that try more often.
const HEAVY_FACTOR: f64 = 4.0;

/// Returns the best of the bounds that take about as long as reading the input.
pub(crate) fn quick(checker: &Checker, work: f64) -> LowerBound {
    let mut best = LowerBound { value: 0.0, witness: Witness::Trivial };
    match checker {
        Checker::Matrices(check) => best.try_all(checker, heavy_items(check, work)),
        Checker::Incidence(check) => best.try_all(checker, rows::witnesses(check)),
        Checker::Graph(check) => best.try_all(checker, bottleneck(check)),
        Checker::Sparse(check) => best.try_all(checker, whole_cut(check.graph)),
        Checker::EdgeSplit(check, _) => {
            best.try_all(checker, check.graph.bridges().first().map(|&edge| Witness::Bridge { edge }));
        }
        Checker::Moments(_) | Checker::Sparsifier(..) => {}
        Checker::Split(family, split) => {
            if let Checker::Incidence(check) = &**family {
                best.try_all(checker, rows::hardest_to_share(check, &split.shares));
            }
        }
    }
    best
}

/// Tries the bound on signs that needs an optimisation, as far as the budget goes.
pub(crate) fn by_gram(checker: &Checker, budget: Budget) -> Option<LowerBound> {
    checker.accept(gram::witness(checker, budget)?)
}

/// Tries the bounds on trees that need an optimisation. `block` is the one in which the answer is thickest.
pub(crate) fn for_trees(checker: &Checker, block: &Block, budget: Budget) -> Option<LowerBound> {
    let graph = checker.graph()?;
    let by_potentials = || match checker {
        Checker::Sparse(check) => {
            let mut best = checker.accept(stars::witness(graph, block, budget))?;
            best.keep_better(cuts::bound(checker, check, budget));
            Some(best)
        }
        _ => checker.accept(density::witness(graph, block, budget)?),
    };
    let (first, second) = rayon::join(by_potentials, || colours::bound(graph, budget));
    let mut best = first.or_else(|| second.clone())?;
    best.keep_better(second);
    Some(best)
}

/// Returns witnesses for the heaviest items. For item `i`, the best vector is the leading eigenvector of `2Aᵢ − ΣA`.
fn heavy_items(check: &MatrixCheck, work: f64) -> Vec<Witness> {
    let norms = check.spectra();
    let order = check.order();
    let mut items: Vec<usize> = (0..check.items()).filter(|&item| norms[item].0 > 0.0).collect();
    items.sort_by(|&a, &b| norms[b].0.total_cmp(&norms[a].0));
    let cost = costs::proof::heavy_item(norms.iter().map(|item| item.1).sum(), order);
    let mut eigen = Eigen::new(order.max(1));
    let witness = |&item: &usize| {
        let mut signs = vec![-1.0; check.items()];
        signs[item] = 1.0;
        let sum = check.sum(&signs).mid;
        eigen.decompose((&sum / sum.amax()).as_slice(), order);
        let vector = check.in_input_coordinates(eigen.vector(order - 1));
        (eigen.values()[order - 1] > 0.0).then_some(Witness::HeavyLabel { label: item, vector })
    };
    let mean = norms.iter().map(|item| item.0).sum::<f64>() / order.max(1) as f64;
    let least = usize::from(items.first().is_some_and(|&heaviest| HEAVY_FACTOR * norms[heaviest].0 > mean));
    items.iter().take(((work / cost) as usize).clamp(least, HEAVY_CANDIDATES)).filter_map(witness).collect()
}

/// Returns the heaviest edge of a minimum spanning tree under the leverages, and any edges that force a thinness of 1.
fn bottleneck(check: &GraphCheck) -> Vec<Witness> {
    let tree = check.graph.minimum_spanning_forest(check.leverages());
    whole_cut(check.graph).into_iter().chain(tree.last().map(|&edge| Witness::Bottleneck { edge })).collect()
}

/// Returns the first bridge, or else the fewest edges that are seen to give every tree a whole cut.
fn whole_cut(graph: &Graph) -> Option<Witness> {
    let mut degrees = vec![0; graph.vertices];
    let in_block = |block: Vec<usize>| forced_cut(block.iter().copied(), |edge| graph.ends(edge), &mut degrees);
    let edges = graph.blocks().into_iter().filter_map(in_block).min_by_key(|edges| (edges.len(), edges[0]))?;
    Some(if let [edge] = edges[..] { Witness::Bridge { edge } } else { Witness::Partition { edges } })
}
