//! The graphs of the DIMACS implementation challenges: shortest paths, flows, cliques and colourings.
//!
//! A line's first letter says what it is: `c` a comment, `p kind n m` the problem, `a u v …` an arc and `e u v` an
//! edge. Lines about vertices, such as a flow's source and sink, are passed over. The PACE challenges use the same
//! problem line over rows with no letter.

use signwalk_model::{Code, excerpt};

use super::list::{EdgeList, check_vertex_count, numbered_from_one, weight};
use crate::lines::{MAX_COUNT, at_line, data_lines, parse_integer};
use crate::{Context, Result, remarks, unreadable};

/// The kinds of problem, as the `p` line names them, that hold a graph.
const GRAPH_KINDS: [&str; 12] = ["sp", "max", "min", "asn", "edge", "edges", "col", "clq", "tw", "td", "ds", "cep"];
/// Kinds that are recognised only to be refused: SAT formulas, and the coordinates of a road network.
const OTHER_KINDS: [&str; 3] = ["cnf", "wcnf", "aux"];

pub(super) fn is_dimacs(sample: &str) -> bool {
    let first: Vec<&str> =
        statements(sample).next().map_or_else(Vec::new, |(_, text)| text.split_whitespace().collect());
    matches!(first[..], ["p", kind, _, _, ..] if GRAPH_KINDS.contains(&kind) || OTHER_KINDS.contains(&kind))
}

fn statements(text: &str) -> impl Iterator<Item = (usize, &str)> {
    data_lines(text).filter(|(_, line)| !line.is_empty() && !line.starts_with('c'))
}

pub(super) fn parse(text: &str, file: &str, context: &mut Context) -> Result<EdgeList> {
    let mut lines = statements(text);
    let (line, problem) = lines.next().unwrap_or_default();
    let (kind, vertices, declared) = match problem.split_whitespace().collect::<Vec<_>>()[..] {
        ["p", kind, n, m, ..] if GRAPH_KINDS.contains(&kind) => {
            (kind, parse_integer(n, line, 0, MAX_COUNT)?, parse_integer(m, line, 0, MAX_COUNT)?)
        }
        _ => {
            let cause = format!("has {:?}, which is a DIMACS problem with no graph", excerpt(problem, 40));
            return Err(at_line(Code::UnreadableFile, line, cause));
        }
    };
    check_vertex_count(vertices, context)?;

    let (mut pairs, mut weights, mut is_directed, mut words) = (Vec::new(), Vec::new(), false, Vec::new());
    for (line, text) in lines {
        words.clear();
        words.extend(text.split_whitespace());
        let (ends, value) = match words[..] {
            ["n" | "v" | "d" | "x", ..] => continue,
            ["a", u, v, _lower_bound, capacity, _cost] if kind == "min" => ([u, v], capacity),
            ["a" | "e", u, v, value] => ([u, v], value),
            ["a" | "e", u, v] => ([u, v], "1"),
            [u, v] if u.starts_with(|letter: char| letter.is_ascii_digit()) => ([u, v], "1"),
            _ => {
                let cause = format!(
                    "has {:?}, where an arc such as \"a 1 2 7\" or an edge such as \"e 1 2\" must be",
                    excerpt(text, 40)
                );
                return Err(at_line(Code::UnreadableFile, line, cause));
            }
        };
        is_directed |= words[0] == "a";
        pairs.push([parse_integer(ends[0], line, 1, vertices)? - 1, parse_integer(ends[1], line, 1, vertices)? - 1]);
        weights.push(weight(value, line)?);
    }

    let found = pairs.len();
    // Published colouring problems count an edge once or twice, whichever way they list it.
    let is_counted_right = found == declared || (!is_directed && (2 * found == declared || found == 2 * declared));
    if !is_counted_right && found < declared {
        return Err(unreadable(format!("is cut short: it declares {declared} edges and has {found}")));
    }
    if !is_counted_right {
        context.remark(file, remarks::graph::more_edges_than_declared(declared, found));
    }
    if kind == "min" {
        context.remark(file, remarks::graph::costs_ignored());
    }
    Ok(EdgeList { is_directed, ..EdgeList::from_indices(&numbered_from_one(vertices), &pairs, vec![weights], file) })
}
