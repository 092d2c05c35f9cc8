//! METIS graphs, as its manual describes the input of `gpmetis`.
//!
//! A line `n m [fmt [ncon]]` is followed by a line for each vertex, which is blank if it has no neighbours. The three
//! digits of `fmt` say whether that line starts with the vertex's size, whether `ncon` weights of the vertex follow,
//! and whether each neighbour has an edge's weight after it. Both ends list an edge, which is one edge all the same.

use signwalk_model::Code;

use super::list::{EdgeList, check_vertex_count, numbered_from_one, weight};
use crate::lines::{MAX_COUNT, at_line, data_lines, parse_integer};
use crate::{Context, Result, remarks, unreadable};

struct Header {
    vertices: usize,
    edges: usize,
    /// How many numbers stand before a vertex's neighbours.
    leading: usize,
    has_edge_weights: bool,
}

/// An edge as one of its ends lists it.
struct Arc {
    ends: [usize; 2],
    weight: f64,
    line: usize,
}

/// Parses a file with a METIS extension. Returns `None` if it seems to be a list of edges, which use `.graph` too.
pub(super) fn parse_named(text: &str, file: &str, context: &mut Context) -> Result<Option<EdgeList>> {
    match parse(text, file, context) {
        Ok(list) => Ok(Some(list)),
        Err(_) if header(&mut data_lines(text)).is_err() || context.reading.describes_cells() => Ok(None),
        Err(error) if is_rectangular(text) => {
            context.remark(file, remarks::graph::not_metis(&error));
            Ok(None)
        }
        Err(error) => Err(error),
    }
}

/// Tries a file that has no METIS extension. It is taken for METIS if its counts are right and both ends list every
/// edge.
pub(super) fn guessed(text: &str, file: &str, context: &mut Context) -> Option<EdgeList> {
    let list = parse(text, file, context).ok().filter(|list| list.edges.len() > 1)?;
    if is_rectangular(text) {
        context.remark(file, remarks::graph::taken_for_metis());
    }
    Some(list)
}

/// Whether the lines after the first could be the rows of a table.
fn is_rectangular(text: &str) -> bool {
    let widths = data_lines(text).map(|(_, line)| line.split_whitespace().count());
    let mut widths = widths.filter(|&width| width > 0).skip(1);
    widths.next().is_none_or(|first| widths.all(|width| width == first))
}

fn parse(text: &str, file: &str, context: &mut Context) -> Result<EdgeList> {
    let mut lines = data_lines(text);
    let header = header(&mut lines)?;
    let (mut arcs, mut listed) = (Vec::new(), 0);
    for (line, text) in lines.by_ref().take(header.vertices) {
        read_neighbours(listed, text, line, &header, &mut arcs)?;
        listed += 1;
    }
    if let Some((line, _)) = lines.find(|(_, text)| !text.is_empty()) {
        let cause = format!("goes on after the {} vertices that were declared", header.vertices);
        return Err(at_line(Code::Ragged, line, cause));
    }
    let edges: Vec<&Arc> = arcs.iter().filter(|arc| arc.ends[0] <= arc.ends[1]).collect();
    // An editor may drop the blank lines of the last vertices, and some programs count each edge at both ends.
    let is_counted_right = header.edges == edges.len() || header.edges == arcs.len();
    if !is_counted_right && listed < header.vertices {
        return Err(unreadable(format!("is cut short: it declares {} vertices and has {listed}", header.vertices)));
    }
    check_mirrored(&arcs)?;
    if !is_counted_right {
        return Err(unreadable(format!("declares {} edges and has {}", header.edges, edges.len())));
    }
    check_vertex_count(header.vertices, context)?;
    if header.leading > 0 {
        context.remarks.push(remarks::file::vertex_weights_ignored(file));
    }
    let pairs: Vec<[usize; 2]> = edges.iter().map(|arc| arc.ends).collect();
    let weights = header.has_edge_weights.then(|| edges.iter().map(|arc| arc.weight).collect());
    Ok(EdgeList::from_indices(&numbered_from_one(header.vertices), &pairs, weights.into_iter().collect(), file))
}

fn header<'a>(lines: &mut impl Iterator<Item = (usize, &'a str)>) -> Result<Header> {
    let (line, text) = lines.find(|(_, text)| !text.is_empty()).ok_or_else(|| unreadable("is empty"))?;
    let numbers =
        text.split_whitespace().map(|word| parse_integer(word, line, 0, MAX_COUNT)).collect::<Result<Vec<_>>>()?;
    let (fmt, ncon) = (numbers.get(2).copied().unwrap_or(0), numbers.get(3).copied().unwrap_or(1).max(1));
    if !(2..=4).contains(&numbers.len()) || ![0, 1, 10, 11, 100, 101, 110, 111].contains(&fmt) {
        let cause = "must give the numbers of vertices and edges, then perhaps fmt and ncon";
        return Err(at_line(Code::UnreadableFile, line, cause));
    }
    let leading = fmt / 100 + fmt / 10 % 10 * ncon;
    Ok(Header { vertices: numbers[0], edges: numbers[1], leading, has_edge_weights: fmt % 10 == 1 })
}

fn read_neighbours(vertex: usize, text: &str, line: usize, header: &Header, arcs: &mut Vec<Arc>) -> Result<()> {
    let mut words = text.split_whitespace();
    if words.by_ref().take(header.leading).count() < header.leading {
        let cause = format!("lacks the {} numbers that come before a vertex's neighbours", header.leading);
        return Err(at_line(Code::Ragged, line, cause));
    }
    while let Some(word) = words.next() {
        let ends = [vertex, parse_integer(word, line, 1, header.vertices)? - 1];
        let word = if header.has_edge_weights { words.next() } else { Some("1") };
        let word = word.ok_or_else(|| at_line(Code::Ragged, line, "ends with a neighbour that has no weight"))?;
        arcs.push(Arc { ends, weight: weight(word, line)?, line });
    }
    Ok(())
}

/// Checks that the other end lists each edge as often, and with the same weight.
fn check_mirrored(arcs: &[Arc]) -> Result<()> {
    let key = |arc: &Arc| (arc.ends[0].min(arc.ends[1]), arc.ends[0].max(arc.ends[1]), arc.weight.to_bits());
    let mut proper: Vec<&Arc> = arcs.iter().filter(|arc| arc.ends[0] != arc.ends[1]).collect();
    proper.sort_unstable_by_key(|arc| (key(arc), arc.line));
    for listings in proper.chunk_by(|a, b| key(a) == key(b)) {
        let upward = listings.iter().filter(|arc| arc.ends[0] < arc.ends[1]).count();
        if 2 * upward != listings.len() {
            let arc = if 2 * upward > listings.len() { listings[0] } else { listings[listings.len() - 1] };
            let [u, v] = arc.ends.map(|end| end + 1);
            let cause = format!("gives vertex {u} the neighbour {v}, which does not list {u} with the same weight");
            return Err(at_line(Code::NotHermitian, arc.line, cause));
        }
    }
    Ok(())
}
