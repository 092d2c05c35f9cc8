//! hMETIS hypergraphs: a line of counts, then a line of 1-based vertices for each net.

use super::grid::{Cells, Grid, Number};
use super::market::{MOST, at_line, data_lines, whole};
use super::{Context, Result, unreadable};
use crate::model::Code;

/// A row for each net and a column for each vertex.
pub(super) fn parse(text: &str, name: &str, context: &mut Context) -> Result<Grid> {
    let mut lines = data_lines(text).filter(|(_, line)| !line.is_empty());
    let (line, counts) = lines.next().ok_or_else(|| unreadable("is empty"))?;
    let counts = counts.split_whitespace().map(|word| whole(word, line, 0, MOST)).collect::<Result<Vec<_>>>()?;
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
        context.remarks.push(format!("{name} has weights on its nets or vertices, which were ignored"));
    }

    let mut entries = Vec::new();
    for net in 0..nets {
        let (line, pins) =
            lines.next().ok_or_else(|| unreadable(format!("is cut short: it declares {nets} nets and has {net}")))?;
        let pins = pins.split_whitespace().skip(format % 10).map(|word| whole(word, line, 1, vertices));
        let mut pins = pins.collect::<Result<Vec<_>>>()?;
        pins.sort_unstable();
        pins.dedup();
        entries.extend(pins.into_iter().map(|pin| (net, pin - 1, Number::real(1.0))));
    }
    match lines.nth(if format >= 10 { vertices } else { 0 }) {
        Some((line, _)) => {
            Err(at_line(Code::Ragged, line, format_args!("goes on after the {nets} nets that were declared")))
        }
        None => Ok(Grid::new(nets, vertices, Cells::Sparse(entries))),
    }
}
