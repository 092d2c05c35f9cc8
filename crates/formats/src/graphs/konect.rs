//! The header lines of KONECT's lists of edges, as its handbook describes them.
//!
//! The first line, such as `% bip unweighted`, gives the structure and the kind of weights. The second may give the
//! number of edges and those of the vertices on each side. A row is two vertices, then perhaps a weight and a time.

use super::list::EdgeList;
use crate::vertex::Vertex;
use crate::{Context, remarks};

#[derive(Clone, Copy, PartialEq)]
enum Structure {
    Undirected,
    Directed,
    /// Each side numbers its vertices from 1.
    Bipartite,
}

#[derive(Clone, Copy)]
pub(super) struct Konect {
    structure: Structure,
    /// The number of edges that the header declares.
    edges: Option<usize>,
    /// The length of the header lines.
    bytes: usize,
}

impl Konect {
    /// Parses the header at the start of a text, if there is one.
    pub fn of(text: &str) -> Option<Self> {
        let mut lines = text.split_inclusive(['\n', '\r']).map(|line| (line.len(), line.trim()));
        let mut bytes = 0;
        let mut next_comment = || loop {
            let (length, line) = lines.next()?;
            bytes += length;
            if !line.is_empty() {
                return Some((bytes, line.strip_prefix('%')?.split_whitespace().collect::<Vec<_>>()));
            }
        };
        let (first_end, words) = next_comment()?;
        let structure = match words[..] {
            ["sym"] | ["sym", _] | ["sym", _, _] => Structure::Undirected,
            ["asym"] | ["asym", _] | ["asym", _, _] => Structure::Directed,
            ["bip"] | ["bip", _] | ["bip", _, _] => Structure::Bipartite,
            _ => return None,
        };
        let are_counts = |words: &[&str]| words.iter().all(|word| word.parse::<u64>().is_ok());
        let counts = next_comment().filter(|(_, words)| are_counts(words));
        let counts = counts.and_then(|(end, words)| Some((end, words.first()?.parse().ok()?)));
        Some(Self {
            structure,
            edges: counts.map(|counts| counts.1),
            bytes: counts.map_or(first_end, |counts| counts.0),
        })
    }

    /// Parses the header and replaces it by blank lines, so that the rows keep their line numbers.
    pub fn take_header(text: &mut String) -> Option<Self> {
        let konect = Self::of(text)?;
        let line_ends: String = text[..konect.bytes].matches(['\n', '\r']).collect();
        text.replace_range(..konect.bytes, &line_ends);
        Some(konect)
    }

    /// Applies the header to the edges: marks them directed, or gives the two sides of a bipartite graph distinct
    /// names.
    pub fn apply(self, list: &mut EdgeList, context: &mut Context) {
        let (file, rows) = (&list.file, list.edges.len());
        if let Some(declared) = self.edges.filter(|&declared| declared > rows) {
            context.remark(file, remarks::graph::fewer_edges_than_declared(declared, rows));
        }
        list.is_directed |= self.structure == Structure::Directed;
        if self.structure == Structure::Bipartite {
            context.remark(file, remarks::graph::bipartite());
            for edge in &mut list.edges {
                for (end, side) in edge.iter_mut().zip(["left", "right"]) {
                    *end = Vertex::named(&match &*end {
                        Vertex::Number(number) => format!("{side} {number}"),
                        Vertex::Name(name) => format!("{side} {name}"),
                    });
                }
            }
        }
    }
}
