//! What a search has to say of its options and its answer.

use signwalk_certificate::{check_connected, check_shares, components_by_part, components_without_part};
use signwalk_model::{Connected, EdgeSplit, Graph, Kind, Remark, Split, counted};

use crate::walk::printed_delta;

/// `gave_way` tells whether they were let off to bring categories to more parts.
pub(crate) fn inexact_sizes(split: &Split, assignment: &[usize], gave_way: bool) -> Option<Remark> {
    if let Err(cause) = check_shares(split, assignment) {
        return Some(constraints_not_met(&cause));
    }
    let mut sizes = vec![0.0; split.parts()];
    for (item, &part) in assignment.iter().enumerate() {
        sizes[part] += split.size_by.as_ref().map_or(1.0, |size_by| size_by.amounts[item]);
    }
    let total: f64 = sizes.iter().sum();
    let off = |part: usize| (sizes[part] - split.shares[part] * total).abs();
    // A mean item's worth is rounding.
    let allowed = |part: usize| {
        (split.size_tolerance.granted() * split.shares[part]).max((1.0 - 1e-6) / assignment.len() as f64) * total
    };
    let is_exact = |part: usize| off(part) <= allowed(part) * (1.0 + 1e-9);
    if !split.exact_sizes || (0..split.parts()).all(is_exact) {
        return None;
    }
    let percent = (0..split.parts()).map(|part| 100.0 * off(part) / (split.shares[part] * total)).fold(0.0, f64::max);
    let remark = match &split.size_by {
        _ if gave_way => {
            let message = format!(
                "the sizes gave way by up to {percent:.1}%, to bring more categories to every part; a size tolerance \
                 of 0 forbids that"
            );
            Remark::warning("sizes_gave_way", message).with_option("size_tolerance")
        }
        Some(size_by) => {
            let column = &size_by.column;
            let message = format!(
                "no way was found to share out {column} exactly; each total is within {percent:.1}% of its share"
            );
            Remark::warning("inexact_totals", message).with_columns([column]).with_option("size_by")
        }
        None => {
            let message = format!(
                "no way was found to make the groups fit exact sizes; each size is within {} of its share",
                split.size_deviation(&split.sizes(assignment)) as f32
            );
            Remark::warning("inexact_sizes", message)
        }
    };
    Some(remark.with_parts((0..split.parts()).filter(|&part| !is_exact(part))))
}

fn constraints_not_met(cause: &str) -> Remark {
    let message = format!("no way was found to keep to what was asked, so verifying this result fails: {cause}");
    Remark::warning("constraints_not_met", message)
}

pub(crate) fn on_edge_split(graph: &Graph, request: &EdgeSplit, assignment: &[usize]) -> Vec<Remark> {
    let on_connectivity = match (check_connected(graph, request, assignment), request.connected) {
        (Err(cause), _) => Some(constraints_not_met(&cause)),
        (Ok(()), None) => largest_part_falls_apart(graph, &request.split, assignment),
        (Ok(()), Some(Connected::Part(_))) => None,
        (Ok(()), Some(Connected::Complements)) => folds_cut_off_pieces(graph, request.split.parts(), assignment),
    };
    on_connectivity.into_iter().chain(pairs_in_several_parts(graph, assignment)).collect()
}

/// Only a part with most of the edges is expected to be connected.
fn largest_part_falls_apart(graph: &Graph, split: &Split, assignment: &[usize]) -> Option<Remark> {
    let part = split.shares.iter().position(|&share| share > 0.5)?;
    let (own, whole) = (components_by_part(graph, split.parts(), assignment)[part], graph.components());
    let message = format!(
        "{} has {own} components, where the graph has {whole}; set `connected` to {} to prevent that",
        split.part_heading(part),
        split.part_name(part)
    );
    (own > whole).then(|| Remark::note("part_not_connected", message).with_parts([part]).with_option("connected"))
}

fn folds_cut_off_pieces(graph: &Graph, folds: usize, assignment: &[usize]) -> Option<Remark> {
    let pieces = components_without_part(graph, folds, assignment).iter().sum::<usize>() - folds * graph.components();
    let bridges = graph.bridges().len();
    let reason = match pieces - bridges {
        0 => "each hangs by a bridge".to_owned(),
        others => format!("{bridges} hang by a bridge, and {others} by chains or the like that have too many edges"),
    };
    let message = format!(
        "leaving out the folds in turn cuts off {} in all, and no {folds} folds cut off fewer: {reason}",
        counted(pieces, "piece", "pieces")
    );
    (pieces > 0).then(|| Remark::warning("folds_cut_off_pieces", message).with_option("connected"))
}

/// A pair that is held out, but has another edge among the rest, is no test of a prediction.
fn pairs_in_several_parts(graph: &Graph, assignment: &[usize]) -> Option<Remark> {
    let listing = |edge: usize| {
        let [u, v] = graph.edges[edge];
        ([u.min(v), u.max(v)], assignment[edge], edge)
    };
    let mut listings: Vec<_> = graph.proper_edges().map(listing).collect();
    listings.sort_unstable();
    let divided = listings.chunk_by(|a, b| a.0 == b.0).filter(|same| same[0].1 != same[same.len() - 1].1);
    let edges: Vec<usize> = divided.map(|same| same[0].2).collect();
    let &first = edges.iter().min()?;
    let message = format!(
        "{} edges in more than one part, first {}, so one part gives away another; set `repeats` to once or add",
        counted(edges.len(), "pair of vertices has", "pairs of vertices have"),
        graph.describe(first)
    );
    Some(Remark::warning("pairs_in_several_parts", message).with_edges([first]).with_option("repeats"))
}

/// Explains the answer that the printed constants give.
pub(crate) fn paper_constants(kind: Kind, items: usize) -> Remark {
    let delta = printed_delta(2.0, (items as f64).recip());
    let outcome = match kind {
        Kind::Graph => "so no edge is halved away and the tree is picked from the whole graph",
        _ => "which is the worst answer there is and still meets the theorem's bound",
    };
    let message = format!(
        "The paper's constants give δ = 5√(8192·q·ε), which for {items} items is at least {delta:.1}. Whenever \
         δ ≥ 1, Algorithm 1 returns all plus signs without taking a step, {outcome}. Leave out `constants` for a \
         real walk."
    );
    Remark::warning("paper_constants", message).with_option("constants")
}

pub(crate) fn polish_skipped() -> Remark {
    let message = "Polish was skipped, to show what the paper's constants return.";
    Remark::warning("polish_skipped", message).with_option("polish")
}

pub(crate) fn error_near_one() -> Remark {
    let message = "the error is near 1, so some direction has lost most of its weight: keep more";
    Remark::warning("error_near_one", message).with_option("keep")
}

pub(crate) fn whole_kept(allowed: f64) -> Remark {
    let message = format!("nothing smaller was found and proved to have an error of at most {allowed}, so all is kept");
    Remark::warning("whole_kept", message).with_option("error")
}

/// The thinness of a tree in the largest block, where a smaller block or a bridge decides that of the whole.
pub(crate) fn main_block(vertices: usize, thinness: f64) -> Remark {
    let message = format!(
        "the graph has cut vertices or several components: in its main block, of {vertices} vertices, the tree's \
         thinness is about {thinness:.3}"
    );
    Remark::warning("main_block_thinness", message)
}
