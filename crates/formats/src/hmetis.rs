//! hMETIS hypergraphs (`.hgr`).
//!
//! The first line gives the numbers of nets (hyperedges) and vertices, and perhaps a format code. A line for each net
//! then lists its vertices, from 1. The codes 1 and 11 put a weight before each net, and 10 and 11 add a line with each
//! vertex's weight. Weights are ignored.

use signwalk_model::Code;

use crate::grid::{Cells, Grid, Number};
use crate::lines::{MAX_COUNT, at_line, data_lines, parse_integer};
use crate::{Context, Result, remarks, unreadable};

/// Parses the incidence matrix, with a row for each net and a column for each vertex.
pub(super) fn parse(text: &str, name: &str, context: &mut Context) -> Result<Grid> {
    let mut lines = data_lines(text).skip_while(|(_, line)| line.is_empty());
    let (line, counts) = lines.next().ok_or_else(|| unreadable("is empty"))?;
    let counts =
        counts.split_whitespace().map(|word| parse_integer(word, line, 0, MAX_COUNT)).collect::<Result<Vec<_>>>()?;
    let (nets, vertices, format) = match counts[..] {
        [nets, vertices] => (nets, vertices, 0),
        [nets, vertices, format @ (0 | 1 | 10 | 11)] => (nets, vertices, format),
        _ => {
            return Err(at_line(
                Code::UnreadableFile,
                line,
                "must give the numbers of nets and vertices, then perhaps 1, 10 or 11",
            ));
        }
    };
    if format != 0 {
        context.remarks.push(remarks::file::hypergraph_weights_ignored(name));
    }

    let weights = if format >= 10 { vertices } else { 0 };
    let mut entries = Vec::new();
    for (net, (line, pins)) in net_lines(lines.collect(), nets, weights)?.into_iter().enumerate() {
        let pins = pins.split_whitespace().skip(format % 10).map(|word| parse_integer(word, line, 1, vertices));
        let mut pins = pins.collect::<Result<Vec<_>>>()?;
        pins.sort_unstable();
        pins.dedup();
        entries.extend(pins.into_iter().map(|pin| (net, pin - 1, Number::real(1.0))));
    }
    Ok(Grid::new(nets, vertices, Cells::Sparse(entries)))
}

/// Picks the nets' lines, which are followed by `weights` lines of vertex weights. Blank lines are skipped if there are
/// enough other lines, and otherwise are empty nets, if that makes the count right.
fn net_lines(mut lines: Vec<(usize, &str)>, nets: usize, weights: usize) -> Result<Vec<(usize, &str)>> {
    let is_filled = |line: &(usize, &str)| !line.1.is_empty();
    let filled = lines.iter().copied().filter(is_filled).count();
    if filled >= nets + weights {
        lines.retain(is_filled);
    }
    let after: Vec<(usize, &str)> = lines.iter().copied().skip(nets).filter(is_filled).collect();
    match after.get(weights) {
        Some(&(line, _)) if filled > nets + weights => {
            return Err(at_line(Code::Ragged, line, format_args!("goes on after the {nets} nets that were declared")));
        }
        // Without vertex weights, a file may end after its nets, whatever its format says.
        _ if filled == nets && lines.iter().take(nets).all(is_filled) => {}
        None if lines.len() >= nets && after.len() == weights => {}
        _ => {
            let and_weights = if weights > 0 { format!(" and {weights} vertex weights,") } else { String::new() };
            return Err(unreadable(format!("is cut short: it declares {nets} nets{and_weights} and has {filled}")));
        }
    }
    lines.truncate(nets);
    Ok(lines)
}
