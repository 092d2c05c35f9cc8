//! What validation has to say of a problem that it accepts.

use crate::{Graph, Remark, counted, listed};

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

pub(crate) fn repeated_edges(message: String) -> Remark {
    Remark::warning("repeated_edges", message).with_option("repeats")
}

pub(crate) fn repeated_entries(message: String) -> Remark {
    Remark::warning("repeated_entries", message)
}
