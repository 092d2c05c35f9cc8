//! What validation has to say of a problem that it accepts.

use crate::{Graph, Remark, Repeats, counted, listed};

/// How many vertices or edges a sentence lists.
const LISTED: usize = 10;

fn list_of(graph: &Graph, edges: &[usize]) -> String {
    listed(edges, LISTED, |edge| graph.describe(edge))
}

pub(crate) fn weightless_edges(graph: &Graph, edges: Vec<usize>) -> Remark {
    let count = counted(edges.len(), "edge is", "edges are");
    let message = format!("{count} ignored for having no weight: {}", list_of(graph, &edges));
    Remark::warning("weightless_edges", message).with_edges(edges)
}

pub(crate) fn self_loops(graph: &Graph, edges: Vec<usize>) -> Remark {
    let count = counted(edges.len(), "self-loop is", "self-loops are");
    Remark::warning("self_loops", format!("{count} ignored: {}", list_of(graph, &edges))).with_edges(edges)
}

pub(crate) fn bridges(graph: &Graph, edges: Vec<usize>) -> Remark {
    let message = format!(
        "the graph has {}, which every spanning tree contains, so no tree can be thinner than 1: {}",
        counted(edges.len(), "bridge", "bridges"),
        list_of(graph, &edges)
    );
    Remark::warning("bridges", message).with_edges(edges)
}

/// `isolated` of the `count` components are single vertices, and `outside` has the vertices that the largest lacks.
pub(crate) fn several_components(graph: &Graph, count: usize, isolated: usize, outside: &[usize]) -> Remark {
    let isolated = match isolated {
        0 => String::new(),
        _ => format!(" ({} with no edge)", counted(isolated, "is a vertex", "are vertices")),
    };
    let message = format!(
        "the graph has {count} components{isolated}, and the answer covers each. The largest has {} of the {} \
         vertices, and lacks {}",
        graph.vertices - outside.len(),
        graph.vertices,
        listed(outside, LISTED, |vertex| graph.ids[vertex].to_string()),
    );
    Remark::warning("several_components", message)
}

/// `first` is the first of the `count` edges that repeat a pair.
pub(crate) fn repeated_edges(graph: &Graph, count: usize, first: usize, repeats: Repeats) -> Remark {
    let done = match repeats {
        Repeats::Separate => "each was kept as an edge of its own; set `repeats` to once or add to merge them",
        Repeats::Once => "each pair was taken once, with its largest weight",
        Repeats::Add => "each pair was taken once, with the sum of its weights",
    };
    let count = counted(count, "edge repeats", "edges repeat");
    let message = format!("{count} an earlier pair of vertices, first {}: {done}", graph.describe(first));
    Remark::warning("repeated_edges", message).with_edges([first]).with_option("repeats")
}

/// The first of `count` repeats is of `member` in `set`.
pub(crate) fn repeated_members(set: usize, member: u32, count: usize) -> Remark {
    let repeats = counted(count, "repeat", "repeats");
    let message =
        format!("sets[{set}] lists element {member} more than once; a member counts once ({repeats} dropped in all)");
    Remark::warning("repeated_entries", message)
}

/// The first of `count` repeats is in this `row` and `column`.
pub(crate) fn repeated_entries(row: u32, column: u32, count: usize) -> Remark {
    let repeats = counted(count, "repeat", "repeats");
    let message =
        format!("entries gives row {row}, column {column} more than once; the values are added ({repeats} in all)");
    Remark::warning("repeated_entries", message)
}
