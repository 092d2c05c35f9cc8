//! A list of edges, as every reader of a graph delivers it, and what those readers share.

use std::collections::HashSet;

use signwalk_model::{Code, Graph, InputError, excerpt};

use crate::lines::at_line;
use crate::vertex::Vertex;
use crate::{Context, Result};

/// How deeply the elements of GraphML and the lists of GML may nest before a file is refused.
pub(super) const MAX_DEPTH: usize = 100;
/// What a message says of a negative weight.
pub(super) const NEGATIVE_WEIGHT_HINT: &str =
    "A weight cannot be negative: take its absolute value, or 0 to drop the edge";
/// The longest reference to a character that is resolved, as in `&#x10FFFF;`.
const REFERENCE_BYTES: usize = 10;

/// The edges of one file, or of one of its layers, in the file's order.
#[derive(Default)]
pub(super) struct EdgeList {
    pub file: String,
    pub layer: Option<String>,
    pub edges: Vec<[Vertex; 2]>,
    /// The vertices that the file declares and no edge names.
    pub isolated: Vec<Vertex>,
    /// Each has a weight for every edge. With none, the weights are 1.
    pub weightings: Vec<Vec<f64>>,
    pub weighting_names: Option<Vec<String>>,
    pub edge_names: Option<Vec<String>>,
    /// For each edge, whether it is marked in the column `must_keep`. It is `None` if no such column was read.
    pub marks: Option<Vec<bool>>,
    /// Whether the file says that some edge has a direction.
    pub is_directed: bool,
}

impl EdgeList {
    /// Builds a list for a format that declares its vertices. The `pairs` are indices into `vertices`.
    pub fn from_indices(vertices: &[Vertex], pairs: &[[usize; 2]], weightings: Vec<Vec<f64>>, file: &str) -> Self {
        let mut has_edge = vec![false; vertices.len()];
        for &end in pairs.as_flattened() {
            has_edge[end] = true;
        }
        let isolated = vertices.iter().zip(has_edge).filter(|(_, has_edge)| !has_edge);
        Self {
            file: file.to_owned(),
            edges: pairs.iter().map(|pair| pair.map(|end| vertices[end].clone())).collect(),
            isolated: isolated.map(|(vertex, _)| vertex.clone()).collect(),
            weightings,
            ..Self::default()
        }
    }

    /// The size of its vertex names and isolated vertices in a job, in units of eight bytes. A name counts at every
    /// edge that uses it.
    pub fn size(&self) -> f64 {
        let vertices = self.edges.as_flattened().iter().chain(&self.isolated);
        let name_bytes: f64 = vertices.map(|vertex| vertex.name_bytes() as f64).sum();
        name_bytes / 8.0 + self.isolated.len() as f64
    }

    /// Splits the list into one for each of `names`. `layer_of` has each edge's index in `names`, or `None` to drop it.
    pub fn into_layers(self, layer_of: &[Option<usize>], names: Vec<String>) -> Vec<Self> {
        let empty_layer = |name: String| Self {
            file: self.file.clone(),
            layer: Some(name),
            weightings: vec![Vec::new(); self.weightings.len()],
            weighting_names: self.weighting_names.clone(),
            marks: self.marks.as_ref().map(|_| Vec::new()),
            is_directed: self.is_directed,
            ..Self::default()
        };
        let mut layers: Vec<Self> = names.into_iter().map(empty_layer).collect();
        for (row, (edge, layer)) in self.edges.into_iter().zip(layer_of).enumerate() {
            let Some(layer) = layer.map(|index| &mut layers[index]) else { continue };
            layer.edges.push(edge);
            if let (Some(own), Some(marks)) = (&mut layer.marks, &self.marks) {
                own.push(marks[row]);
            }
            for (own, weights) in layer.weightings.iter_mut().zip(&self.weightings) {
                own.push(weights[row]);
            }
        }
        if let Some(first) = layers.first_mut() {
            first.isolated = self.isolated;
        }
        layers
    }
}

/// An edge's ends in one order, whichever way it was listed.
pub(super) fn undirected([u, v]: &[Vertex; 2]) -> [&Vertex; 2] {
    if u <= v { [u, v] } else { [v, u] }
}

/// Checks a number of vertices that a file declares, before anything is allocated for them.
pub(super) fn check_vertex_count(count: usize, context: &Context) -> Result<()> {
    if count > Graph::MAX_VERTICES {
        let cause = format!("has {count} vertices, and the limit is {}", Graph::MAX_VERTICES);
        return Err(InputError::new(Code::TooLarge, cause));
    }
    context.check_size(count as f64)
}

pub(super) fn numbered_from_one(count: usize) -> Vec<Vertex> {
    (1..=count).map(Vertex::from).collect()
}

pub(super) fn are_distinct(vertices: &[Vertex]) -> bool {
    let mut seen = HashSet::new();
    vertices.iter().all(|vertex| seen.insert(vertex))
}

/// Parses a weight, which must be finite and not negative.
pub(super) fn weight(word: &str, line: usize) -> Result<f64> {
    let shown = || excerpt(word, 40);
    match word.parse::<f64>() {
        Ok(weight) if !weight.is_finite() => {
            Err(at_line(Code::NotFinite, line, format_args!("has the weight {}, which is not finite", shown())))
        }
        Ok(weight) if weight < 0.0 => Err(at_line(
            Code::WeightNotPositive,
            line,
            format_args!("has the weight {}. {NEGATIVE_WEIGHT_HINT}", shown()),
        )),
        Ok(weight) => Ok(weight),
        Err(_) => Err(at_line(Code::WrongType, line, format_args!("has {:?} where a weight must be", shown()))),
    }
}

/// Reads a cell or an attribute that says whether an edge must be kept. An error is the rest of a sentence about it.
pub(super) fn mark(text: &str) -> std::result::Result<bool, String> {
    match (text.trim().to_lowercase().as_str(), text.trim().parse::<f64>()) {
        ("yes" | "y" | "true" | "t" | "x", _) | (_, Ok(1.0)) => Ok(true),
        ("" | "no" | "n" | "false" | "f" | "na" | "nan", _) | (_, Ok(0.0)) => Ok(false),
        _ => Err(format!(
            "is {:?}, but `must_keep` takes 1, yes, true or x for an edge that stays, and 0, no, false or nothing",
            excerpt(text, 40)
        )),
    }
}

/// Resolves character references such as `&#246;` and `&quot;`. Any other `&` stays, as GML and Pajek allow.
pub(super) fn unescaped(text: &str) -> String {
    let (mut plain, mut rest) = (String::new(), text);
    while let Some(start) = rest.find('&') {
        plain.push_str(&rest[..start]);
        rest = &rest[start..];
        let length = rest.bytes().take(REFERENCE_BYTES).position(|byte| byte == b';').map_or(1, |end| end + 1);
        let resolved = quick_xml::escape::unescape(&rest[..length]).ok();
        plain.push_str(resolved.as_deref().unwrap_or("&"));
        rest = &rest[if resolved.is_some() { length } else { 1 }..];
    }
    plain + rest
}
