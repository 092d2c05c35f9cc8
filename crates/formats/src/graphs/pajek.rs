//! Pajek's networks, as its manual describes `.net` files.
//!
//! `*Vertices n` is followed by the labels of vertices 1 to n; `*Vertices n k` makes the first k one mode of two. Then
//! come sections of `*Edges` or `*Arcs` (two vertices and a weight), `*Edgeslist` or `*Arcslist` (a vertex and its
//! neighbours), or a `*Matrix`. Relations, numbered as in `*Arcs :2 "likes"` or `2: 1 3`, are layers. What says how to
//! draw the network is passed over.

use std::collections::HashMap;

use signwalk_model::{Code, excerpt};

use super::adjacency;
use super::list::{EdgeList, are_distinct, check_vertex_count, numbered_from_one, unescaped, weight};
use crate::grid::{Cells, Grid, Number};
use crate::lines::{MAX_COUNT, at_line, data_lines, parse_integer};
use crate::vertex::Vertex;
use crate::{Context, Result, remarks};

/// The sections that a project file may hold after its first network. Reading stops at any of them.
const LATER_PARTS: [&str; 6] = ["*network", "*partition", "*vector", "*permutation", "*cluster", "*hierarchy"];

type Line<'a> = (usize, &'a str);

#[derive(Default)]
struct Network {
    vertices: Vec<Vertex>,
    /// For a two-mode (bipartite) network, how many of the vertices are in the first mode.
    first_mode: Option<usize>,
    pairs: Vec<[usize; 2]>,
    weights: Vec<f64>,
    /// For each edge, the number of its relation, which is 0 where the file gives none.
    relations: Vec<usize>,
    relation_names: HashMap<usize, String>,
    is_directed: bool,
}

/// Parses the first network of a file into a list of edges for each relation.
pub(super) fn parse(text: &str, file: &str, context: &mut Context) -> Result<Vec<EdgeList>> {
    let lines: Vec<Line> = data_lines(text).filter(|(_, line)| !line.is_empty()).collect();
    let mut network = Network::default();
    for section in lines.chunk_by(|_, (_, next)| !next.starts_with('*')) {
        let ((line, heading), body) = (section[0], &section[1..]);
        let keyword_end = heading.find(|letter: char| letter.is_whitespace() || letter == ':').unwrap_or(heading.len());
        let (keyword, rest) = (heading[..keyword_end].to_lowercase(), heading[keyword_end..].trim());
        let has_vertices = !network.vertices.is_empty();
        match keyword.as_str() {
            "*network" if !has_vertices => {}
            "*vertices" if !has_vertices => network.read_vertices((line, rest), body, file, context)?,
            "*edges" | "*arcs" | "*edgeslist" | "*arcslist" if has_vertices => {
                let relation = network.relation((line, rest))?;
                network.is_directed |= keyword.starts_with("*arcs") && !body.is_empty();
                for &line in body {
                    network.read_edges(line, relation, keyword.ends_with("list"))?;
                }
            }
            "*matrix" if has_vertices => network.read_matrix((line, rest), body, file, context)?,
            later if has_vertices && LATER_PARTS.contains(&later) => {
                context.remark(file, remarks::graph::only_first_network(line));
                break;
            }
            _ => {
                let expected =
                    if has_vertices { "*Edges, *Arcs, *Edgeslist, *Arcslist or *Matrix" } else { "*Vertices" };
                let cause = format!("has {:?} where {expected} must be", excerpt(heading, 40));
                return Err(at_line(Code::UnreadableFile, line, cause));
            }
        }
    }
    Ok(network.into_lists(file))
}

/// The first word of a text, or all that is between its quotes. NetworkX does not escape a quote inside a label, so
/// only one before a space closes it.
fn label(text: &str) -> String {
    let Some(inside) = text.strip_prefix('"') else {
        return unescaped(text.split_whitespace().next().unwrap_or_default());
    };
    let closes = |&at: &usize| inside[at + 1..].chars().next().is_none_or(char::is_whitespace);
    unescaped(&inside[..inside.match_indices('"').map(|(at, _)| at).find(closes).unwrap_or(inside.len())])
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}

impl Network {
    fn read_vertices(&mut self, (line, counts): Line, body: &[Line], file: &str, context: &mut Context) -> Result<()> {
        let (count, rest) = first_word(counts);
        let count = parse_integer(count, line, 1, MAX_COUNT)?;
        check_vertex_count(count, context)?;
        if !rest.is_empty() {
            self.first_mode =
                Some(parse_integer(first_word(rest).0, line, 0, count)?).filter(|&size| 0 < size && size < count);
        }
        self.vertices = numbered_from_one(count);
        for &(line, text) in body {
            let (number, rest) = first_word(text);
            let (vertex, label) = (self.vertex(number, line)?, label(rest));
            if !label.is_empty() {
                self.vertices[vertex] = Vertex::named(&label);
            }
        }
        if !are_distinct(&self.vertices) {
            context.remark(file, remarks::graph::vertices_go_by_numbers());
            self.vertices = numbered_from_one(count);
        }
        Ok(())
    }

    fn vertex(&self, word: &str, line: usize) -> Result<usize> {
        Ok(parse_integer(word, line, 1, self.vertices.len())? - 1)
    }

    /// The relation that the rest of a section's heading gives.
    fn relation(&mut self, (line, rest): Line) -> Result<usize> {
        let Some(rest) = rest.strip_prefix(':') else { return Ok(0) };
        let (number, name) = first_word(rest.trim_start());
        let relation = parse_integer(number, line, 0, MAX_COUNT)?;
        if !name.is_empty() {
            self.relation_names.insert(relation, label(name));
        }
        Ok(relation)
    }

    fn add(&mut self, pair: [usize; 2], weight: f64, relation: usize) {
        self.pairs.push(pair);
        self.weights.push(weight);
        self.relations.push(relation);
    }

    fn read_edges(&mut self, (line, text): Line, mut relation: usize, is_list: bool) -> Result<()> {
        let mut words = text.split_whitespace().peekable();
        if let Some(word) = words.next_if(|word| word.ends_with(':')) {
            relation = parse_integer(word.trim_end_matches(':'), line, 0, MAX_COUNT)?;
        }
        let too_short = || at_line(Code::Ragged, line, "has fewer than the two vertices of an edge");
        let tail = self.vertex(words.next().ok_or_else(too_short)?, line)?;
        if is_list {
            for word in words {
                self.add([tail, self.vertex(word, line)?], 1.0, relation);
            }
            return Ok(());
        }
        let head = self.vertex(words.next().ok_or_else(too_short)?, line)?;
        // A parameter such as `c Red`, or a time such as `[1-4]`, may stand in its place. igraph writes NaN for none.
        let is_weight = |word: &&str| match word.parse::<f64>() {
            Ok(number) => !number.is_nan(),
            Err(_) => !word.starts_with(|letter: char| letter.is_alphabetic() || letter == '['),
        };
        self.add([tail, head], weight(words.next().filter(is_weight).unwrap_or("1"), line)?, relation);
        Ok(())
    }

    /// Reads a `*Matrix` section. With two modes, it has a row for each vertex of the first and a column for each of
    /// the second.
    fn read_matrix(&mut self, heading: Line, body: &[Line], file: &str, context: &mut Context) -> Result<()> {
        let (relation, order) = (self.relation(heading)?, self.vertices.len());
        let (rows, first_column) = self.first_mode.map_or((order, 0), |size| (size, size));
        let columns = order - first_column;
        let words = || body.iter().flat_map(|&(line, text)| text.split_whitespace().map(move |word| (line, word)));
        let found = words().count();
        if found != rows * columns {
            let cause = format!("starts a matrix of {found} numbers, where {rows}×{columns} must be");
            return Err(at_line(Code::Ragged, heading.0, cause));
        }
        let mut entries = Vec::new();
        for (index, (line, word)) in words().enumerate() {
            let weight = weight(word, line)?;
            if weight > 0.0 {
                entries.push((index / columns, first_column + index % columns, Number::real(weight)));
            }
        }
        if self.first_mode.is_some() {
            for (row, column, weight) in entries {
                self.add([row, column], weight.re, relation);
            }
            return Ok(());
        }
        let edges = adjacency::edges(file, &Grid::new(order, order, Cells::Sparse(entries)), context)?;
        self.is_directed |= edges.is_directed;
        for (pair, weight) in edges.pairs.into_iter().zip(edges.weights) {
            self.add(pair, weight, relation);
        }
        Ok(())
    }

    fn into_lists(mut self, file: &str) -> Vec<EdgeList> {
        let list = EdgeList::from_indices(&self.vertices, &self.pairs, vec![self.weights], file);
        let list = EdgeList { is_directed: self.is_directed, ..list };
        let mut relations = self.relations.clone();
        relations.sort_unstable();
        relations.dedup();
        if relations.len() < 2 {
            return vec![list];
        }
        let layer_of: Vec<_> = self.relations.iter().map(|relation| relations.binary_search(relation).ok()).collect();
        let name = |number: &usize| self.relation_names.remove(number).unwrap_or_else(|| format!("relation {number}"));
        list.into_layers(&layer_of, relations.iter().map(name).collect())
    }
}
