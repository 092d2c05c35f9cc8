//! A graph's answer as a graph file: a tree, a sparsifier with its new weights, or all the edges with their parts.
//!
//! [`writing`] has the formats. [`reading`] turns such a file back into an answer, so that it can be verified.

mod reading;
mod writing;

use std::collections::HashSet;

pub use reading::read_graph_answer;
use signwalk_certificate::{Answer, Reweighting};
use signwalk_model::{Code, Data, Graph, InputError, NO_PART, Problem, Question};

use crate::Result;

/// Vertices that are numbers keep them in a matrix if that has at most this many rows for each vertex.
const MAX_ROWS_PER_VERTEX: usize = 10;

/// A format in which an answer can be written as a graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GraphFormat {
    /// A line for each edge, with its two vertices and its weights.
    Edges,
    /// A symmetric adjacency matrix, in Matrix Market's coordinate format.
    MatrixMarket,
    /// GraphML.
    GraphMl,
    /// GML.
    Gml,
}

impl GraphFormat {
    /// The format that the ending of a file's name asks for, if any. It must be in lower case.
    pub fn of_ending(ending: &str) -> Option<Self> {
        match ending {
            "edges" | "edgelist" | "ncol" => Some(Self::Edges),
            "mtx" => Some(Self::MatrixMarket),
            "graphml" => Some(Self::GraphMl),
            "gml" => Some(Self::Gml),
            _ => None,
        }
    }

    /// Checks that any answer to this problem can be written so, and returns its graph.
    pub fn check(self, problem: &Problem) -> Result<&Graph> {
        let refused = |cause: &str| Err(InputError::new(Code::InvalidOption, cause).at("the answer"));
        let Data::Graph(graph) = &problem.data else { return refused("is no graph: ask for CSV or JSON") };
        if self == Self::MatrixMarket {
            return match problem.question {
                Question::EdgeSplit(_) => {
                    refused("has parts, which a matrix cannot hold: ask for GraphML, GML, edges or CSV")
                }
                _ if graph.weightings.len() > 1 => {
                    refused("has several weightings, and a matrix holds one: ask for GraphML, GML or edges")
                }
                _ => Ok(graph),
            };
        }
        let mut names = HashSet::new();
        for id in &graph.ids {
            let name = id.plain();
            if name.is_empty()
                || name.contains(|letter: char| letter.is_control() || ['\u{fffe}', '\u{ffff}'].contains(&letter))
            {
                return refused(&format!(
                    "has the vertex {id}, whose name is empty or has a control character: ask for CSV"
                ));
            }
            if !names.insert(name) {
                return refused(&format!("has the vertex {} both as a number and as text: ask for JSON", id.plain()));
            }
        }
        Ok(graph)
    }
}

/// One edge of an answer.
struct Edge {
    /// Its index in the input.
    index: usize,
    multiplier: Option<f64>,
    part: Option<String>,
}

impl Edge {
    fn weights(&self, graph: &Graph) -> impl Iterator<Item = f64> {
        graph.weightings.iter().map(|weights| weights[self.index] * self.multiplier.unwrap_or(1.0))
    }
}

fn edges_of(problem: &Problem, answer: &Answer) -> Vec<Edge> {
    let plain = |index: usize| Edge { index, multiplier: None, part: None };
    match answer {
        Answer::Signs(_) => Vec::new(),
        Answer::Tree(edges) => edges.iter().copied().map(plain).collect(),
        Answer::Sparsifier(Reweighting { kept, multipliers }) => {
            kept.iter().zip(multipliers).map(|(&index, &m)| Edge { multiplier: Some(m), ..plain(index) }).collect()
        }
        Answer::Split(parts) => {
            let name = |part: usize| problem.question.split().map(|split| split.part_name(part));
            let with_part = parts.iter().enumerate().filter(|&(_, &part)| part != NO_PART);
            with_part.map(|(index, &part)| Edge { part: name(part), ..plain(index) }).collect()
        }
    }
}

/// The answer as a graph file.
pub fn answer_graph(problem: &Problem, answer: &Answer, format: GraphFormat) -> Result<String> {
    let (graph, edges) = (format.check(problem)?, edges_of(problem, answer));
    if let Some(edge) = edges.iter().find(|edge| edge.weights(graph).any(f64::is_infinite)) {
        let cause = format!("gives {} a weight beyond 64-bit floats: ask for CSV", graph.describe(edge.index));
        return Err(InputError::new(Code::Overflow, cause).at("the answer"));
    }
    Ok(match format {
        GraphFormat::Edges => writing::edge_list(graph, &edges, &weight_names(problem, graph)),
        GraphFormat::MatrixMarket => writing::matrix_market(graph, &edges),
        GraphFormat::GraphMl => writing::graphml(graph, &edges, &weight_names(problem, graph)),
        GraphFormat::Gml => writing::gml(graph, &edges, &weight_names(problem, graph)),
    })
}

/// One weighting is `weight`, which is where other programs look. Several keep their names if every format allows those,
/// and are otherwise `weight_1`, `weight_2` and so on.
fn weight_names(problem: &Problem, graph: &Graph) -> Vec<String> {
    let mut taken = HashSet::from(["source", "target", "id", "key", "multiplier", "part"].map(String::from));
    let is_free = |name: &String| {
        name.starts_with(|letter: char| letter.is_ascii_alphabetic())
            && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
            && taken.insert(name.to_lowercase())
    };
    match (graph.weightings.len(), &problem.weighting_names) {
        (1, _) => vec!["weight".into()],
        (_, Some(names)) if names.iter().all(is_free) => names.clone(),
        (count, _) => (1..=count).map(|number| format!("weight_{number}")).collect(),
    }
}

/// Each vertex's row in a matrix, from 0, and the number of the vertex in the first row if the rows go by numbers.
fn matrix_rows(graph: &Graph) -> (Vec<usize>, Option<usize>) {
    let most = (MAX_ROWS_PER_VERTEX * graph.vertices).min(Graph::MAX_VERTICES - 1);
    let number =
        |name: String| name.parse::<usize>().ok().filter(|&number| number <= most && number.to_string() == name);
    let numbers: Option<Vec<usize>> = graph.ids.iter().map(|id| number(id.plain())).collect();
    match numbers.filter(|numbers| numbers.iter().collect::<HashSet<_>>().len() == numbers.len()) {
        Some(numbers) => {
            let first = usize::from(!numbers.contains(&0));
            (numbers.iter().map(|number| number - first).collect(), Some(first))
        }
        None => ((0..graph.vertices).collect(), None),
    }
}
