//! The text of each graph format. A weight is written with the fewest digits that give the same double back.

use std::collections::BTreeMap;

use quick_xml::escape::escape;
use signwalk_model::Graph;

use super::{Edge, matrix_rows};

/// A double as every format reads it: with a point in its mantissa, which GML needs.
fn number(value: f64) -> String {
    let text = format!("{value:?}");
    if text.contains('.') { text } else { text.replace('e', ".0e") }
}

/// Cells are separated by spaces, or by tabs if some name has a space.
pub(super) fn edge_list(graph: &Graph, edges: &[Edge], weight_names: &[String]) -> String {
    let names: Vec<String> = graph.ids.iter().map(|id| id.plain()).collect();
    let has_parts = edges.iter().any(|edge| edge.part.is_some());
    let mut words = names.iter().chain(edges.iter().filter_map(|edge| edge.part.as_ref()));
    let separator = if words.any(|word| word.contains([' ', ',', ';', '|'])) { "\t" } else { " " };
    let cell = |text: &str| match text.contains(['"', '#', '%']) || text.trim() != text {
        true => format!("\"{}\"", text.replace('"', "\"\"")),
        false => text.to_owned(),
    };
    let headings = ["source", "target"].into_iter().chain(weight_names.iter().map(String::as_str));
    let mut text = format!("# {}\n", headings.chain(has_parts.then_some("part")).collect::<Vec<_>>().join(separator));
    for edge in edges {
        let ends = graph.ends(edge.index).map(|end| cell(&names[end]));
        let cells = ends.into_iter().chain(edge.weights(graph).map(number)).chain(edge.part.as_deref().map(cell));
        text += &cells.collect::<Vec<_>>().join(separator);
        text.push('\n');
    }
    text
}

/// The lower triangle. Parallel edges are added up.
pub(super) fn matrix_market(graph: &Graph, edges: &[Edge]) -> String {
    let (rows, first) = matrix_rows(graph);
    let mut entries = BTreeMap::new();
    for edge in edges {
        let [u, v] = graph.ends(edge.index).map(|end| rows[end] + 1);
        *entries.entry((u.min(v), u.max(v))).or_insert(0.0) += edge.weights(graph).sum::<f64>();
    }
    let mut text = "%%MatrixMarket matrix coordinate real symmetric\n".to_owned();
    match first {
        Some(first) => text += &format!("% The rows are the vertices in order, from the one numbered {first}.\n"),
        None => {
            let named = graph.ids.iter().zip(1..);
            text.extend(named.map(|(id, row)| format!("% row {row}: {}\n", id.plain().replace(char::is_control, " "))));
        }
    }
    let order = rows.iter().max().map_or(0, |last| last + 1);
    text += &format!("{order} {order} {}\n", entries.len());
    text.extend(entries.into_iter().map(|((column, row), weight)| format!("{row} {column} {}\n", number(weight))));
    text
}

pub(super) fn graphml(graph: &Graph, edges: &[Edge], weight_names: &[String]) -> String {
    let mut text = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned();
    text += "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n";
    let mut keys: Vec<(&str, &str)> = weight_names.iter().map(|name| (name.as_str(), "double")).collect();
    keys.extend(edges.first().and_then(|edge| edge.multiplier).map(|_| ("multiplier", "double")));
    keys.extend(edges.first().and_then(|edge| edge.part.as_ref()).map(|_| ("part", "string")));
    for (name, kind) in &keys {
        text += &format!("  <key id=\"{name}\" for=\"edge\" attr.name=\"{name}\" attr.type=\"{kind}\"/>\n");
    }
    text += "  <graph edgedefault=\"undirected\">\n";
    let names: Vec<String> = graph.ids.iter().map(|id| escape(id.plain()).into_owned()).collect();
    text.extend(names.iter().map(|name| format!("    <node id=\"{name}\"/>\n")));
    for edge in edges {
        let [source, target] = graph.ends(edge.index).map(|end| &names[end]);
        text += &format!("    <edge source=\"{source}\" target=\"{target}\">");
        let part = edge.part.as_deref().map(|part| escape(part).into_owned());
        let values = edge.weights(graph).chain(edge.multiplier).map(number).chain(part);
        text.extend(keys.iter().zip(values).map(|((key, _), value)| format!("<data key=\"{key}\">{value}</data>")));
        text += "</edge>\n";
    }
    text + "  </graph>\n</graphml>\n"
}

/// A node's `id` is its position, and its `label` is its name.
pub(super) fn gml(graph: &Graph, edges: &[Edge], weight_names: &[String]) -> String {
    let pair = |edge: &Edge| {
        let [u, v] = graph.ends(edge.index);
        [u.min(v), u.max(v)]
    };
    let mut pairs: Vec<[usize; 2]> = edges.iter().map(pair).collect();
    pairs.sort_unstable();
    pairs.dedup();
    let mut text = format!("graph [\n{}", if pairs.len() < edges.len() { "  multigraph 1\n" } else { "" });
    for (position, id) in graph.ids.iter().enumerate() {
        text += &format!("  node [ id {position} label {} ]\n", gml_string(&id.plain()));
    }
    for edge in edges {
        let [source, target] = graph.ends(edge.index);
        text += &format!("  edge [ source {source} target {target}");
        text.extend(
            weight_names.iter().zip(edge.weights(graph)).map(|(name, weight)| format!(" {name} {}", number(weight))),
        );
        text.extend(edge.multiplier.map(|multiplier| format!(" multiplier {}", number(multiplier))));
        text.extend(edge.part.as_deref().map(|part| format!(" part {}", gml_string(part))));
        text += " ]\n";
    }
    text + "]\n"
}

/// GML is ASCII, with references for all other characters.
fn gml_string(text: &str) -> String {
    let escaped = |letter: char| match letter {
        ' '..='~' if !['"', '&'].contains(&letter) => letter.to_string(),
        _ => format!("&#{};", u32::from(letter)),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}
