//! A graph whose vertices have ids and whose edges have named attributes, as GraphML and GML hold it.
//!
//! As in NetworkX, the one weighting is `weight`, which is 1 where it is absent. `columns` may choose other attributes,
//! and an edge that lacks one of those is absent from that weighting.

use std::collections::HashMap;

use signwalk_model::{Code, InputError, excerpt};

use super::list::{EdgeList, NEGATIVE_WEIGHT_HINT, are_distinct, mark};
use crate::lines::at_line;
use crate::vertex::Vertex;
use crate::{Context, Result, columns, remarks};

/// The node attributes that may name the vertices, in order of preference.
const NAMINGS: [&str; 2] = ["label", "name"];
/// Edge attributes that identify an edge, and so are never suggested as weights.
const IDENTIFIERS: [&str; 4] = ["id", "key", "label", "edge id"];

/// Collects nodes, edges and attributes as the GraphML or GML parser meets them.
#[derive(Default)]
pub(super) struct AttributedGraph {
    nodes: Vec<Node>,
    node_indices: HashMap<String, usize>,
    pairs: Vec<[usize; 2]>,
    attributes: Vec<Attribute>,
    attribute_indices: HashMap<String, usize>,
    /// The name of the attribute that marks the edges that must be kept.
    must_keep: Option<String>,
    pub is_directed: bool,
}

struct Node {
    id: String,
    is_declared: bool,
    /// The node's value for each attribute in [`NAMINGS`].
    names: [Option<String>; 2],
}

#[derive(Default)]
struct Attribute {
    name: String,
    /// Each value, with the index of its edge.
    values: Vec<(usize, f64)>,
    default: Option<f64>,
    /// The first value that is no valid weight. It is reported only if this attribute is used as a weighting.
    first_error: Option<InputError>,
    /// If this is the attribute `must_keep`: the edges that have a value, or `None` for the default, with that value.
    marks: Option<Vec<(Option<usize>, bool)>>,
}

/// The index of an attribute in [`NAMINGS`], if it is one that names nodes.
pub(super) fn naming(attribute: &str) -> Option<usize> {
    NAMINGS.iter().position(|naming| attribute.eq_ignore_ascii_case(naming))
}

impl AttributedGraph {
    pub fn new(context: &Context) -> Self {
        Self { must_keep: context.reading.must_keep.clone(), ..Self::default() }
    }

    /// The index of the node with this id. The node is added if it is new, since an edge may precede its nodes.
    fn node(&mut self, id: &str) -> usize {
        if let Some(&index) = self.node_indices.get(id) {
            return index;
        }
        self.node_indices.insert(id.to_owned(), self.nodes.len());
        self.nodes.push(Node { id: id.to_owned(), is_declared: false, names: [None, None] });
        self.nodes.len() - 1
    }

    pub fn declare_node(&mut self, id: &str, line: usize) -> Result<usize> {
        let node = self.node(id);
        if std::mem::replace(&mut self.nodes[node].is_declared, true) {
            let cause = format!("declares the node {:?} a second time", excerpt(id, 40));
            return Err(at_line(Code::ConflictingFields, line, cause));
        }
        Ok(node)
    }

    pub fn name_node(&mut self, node: usize, naming: usize, name: String) {
        self.nodes[node].names[naming] = Some(name).filter(|name| !name.is_empty());
    }

    /// The index that the next edge gets.
    pub fn edge_count(&self) -> usize {
        self.pairs.len()
    }

    pub fn add_edge(&mut self, source: &str, target: &str) {
        let pair = [self.node(source), self.node(target)];
        self.pairs.push(pair);
    }

    /// The index of the edge attribute with this name, which is added if it is new.
    pub fn attribute(&mut self, name: &str) -> usize {
        if let Some(&index) = self.attribute_indices.get(name) {
            return index;
        }
        self.attribute_indices.insert(name.to_owned(), self.attributes.len());
        let marks = (self.must_keep.as_deref() == Some(name)).then(Vec::new);
        self.attributes.push(Attribute { name: name.to_owned(), marks, ..Attribute::default() });
        self.attributes.len() - 1
    }

    /// Sets an edge's value, or the attribute's default if `edge` is `None`. NaN is igraph's way to write no value.
    pub fn set(&mut self, attribute: usize, edge: Option<usize>, text: &str, line: usize) {
        let (attribute, text) = (&mut self.attributes[attribute], text.trim());
        if let Some(marks) = &mut attribute.marks {
            match mark(text) {
                Ok(is_marked) => marks.push((edge, is_marked)),
                Err(cause) => {
                    let cause = format_args!("has a value of {} that {cause}", excerpt(&attribute.name, 40));
                    attribute.first_error.get_or_insert(at_line(Code::WrongType, line, cause));
                }
            }
            return;
        }
        let (code, cause) = match text.parse::<f64>() {
            _ if text.is_empty() || attribute.first_error.is_some() => return,
            Ok(value) if value.is_nan() => return,
            Ok(value) if value.is_infinite() => (Code::NotFinite, ", which is not finite".to_owned()),
            Ok(value) if value < 0.0 => (Code::WeightNotPositive, format!(". {NEGATIVE_WEIGHT_HINT}")),
            Ok(value) => {
                match edge {
                    Some(edge) => attribute.values.push((edge, value)),
                    None => attribute.default = Some(value),
                }
                return;
            }
            Err(_) => (Code::WrongType, ", which is not a number".to_owned()),
        };
        let (name, text) = (excerpt(&attribute.name, 40), excerpt(text, 40));
        attribute.first_error = Some(at_line(code, line, format_args!("has the {name} {text:?}{cause}")));
    }

    /// Whether the ids are `n0`, `n1` and so on, as igraph and yEd make them up.
    pub fn has_made_up_ids(&self) -> bool {
        self.nodes.iter().all(|node| node.id.strip_prefix('n').is_some_and(|number| number.parse::<u64>().is_ok()))
    }

    /// The weighting is the first of `usual_weights` that the edges have. Vertices go by their ids, unless the caller
    /// `prefers_names` and every one has a name of its own.
    pub fn into_list(
        self,
        usual_weights: &[&str],
        prefers_names: bool,
        file: &str,
        context: &mut Context,
    ) -> Result<EdgeList> {
        if let Some(node) = self.nodes.iter().find(|node| !node.is_declared) {
            context.remark(file, remarks::graph::undeclared_node(&node.id));
        }
        let names = if prefers_names { self.names(file, context) } else { None };
        let vertices = names.unwrap_or_else(|| self.nodes.iter().map(|node| Vertex::named(&node.id)).collect());
        let chosen = self.chosen(usual_weights, file, context)?;
        context.check_size(chosen.len() as f64 * self.pairs.len() as f64)?;
        let mut weightings = Vec::new();
        for attribute in &chosen {
            let absent = if usual_weights.iter().any(|name| attribute.is_named(name)) { 1.0 } else { 0.0 };
            weightings.push(attribute.weights(self.pairs.len(), absent, file, context)?);
        }
        Ok(EdgeList {
            weighting_names: Some(chosen.iter().map(|attribute| attribute.name.clone()).collect()),
            marks: self.marks()?,
            is_directed: self.is_directed,
            ..EdgeList::from_indices(&vertices, &self.pairs, weightings, file)
        })
    }

    fn marks(&self) -> Result<Option<Vec<bool>>> {
        let found = self.attributes.iter().find_map(|attribute| Some((attribute, attribute.marks.as_ref()?)));
        let Some((attribute, given)) = found else { return Ok(None) };
        if let Some(first_error) = &attribute.first_error {
            return Err(first_error.clone());
        }
        let mut marks = vec![given.contains(&(None, true)); self.pairs.len()];
        for &(edge, is_marked) in given {
            if let Some(edge) = edge {
                marks[edge] = is_marked;
            }
        }
        Ok(Some(marks))
    }

    fn names(&self, file: &str, context: &mut Context) -> Option<Vec<Vertex>> {
        let by = |naming: usize| -> Option<Vec<Vertex>> {
            self.nodes.iter().map(|node| node.names[naming].as_deref().map(Vertex::named)).collect()
        };
        let names = (0..NAMINGS.len()).filter_map(by).find(|names| are_distinct(names));
        if names.is_none() && self.nodes.iter().any(|node| node.names.iter().any(Option::is_some)) {
            context.remark(file, remarks::graph::nodes_go_by_ids());
        }
        names
    }

    /// The attributes to use as weightings: those in the option `columns`, or else the first of `usual_weights`.
    fn chosen(&self, usual_weights: &[&str], file: &str, context: &mut Context) -> Result<Vec<&Attribute>> {
        let in_use = |attribute: &&Attribute| {
            !attribute.values.is_empty() || attribute.default.is_some() || attribute.first_error.is_some()
        };
        let attributes: Vec<&Attribute> = self.attributes.iter().filter(in_use).collect();
        if !context.reading.columns.is_empty() {
            // The two ends count as columns 1 and 2, so that `columns` means the same as for a list of edges.
            let names = ["source", "target"].into_iter().chain(attributes.iter().map(|each| each.name.as_str()));
            let names: Vec<String> = names.map(str::to_owned).collect();
            let chosen = columns::chosen(&context.reading.columns, names.len(), Some(&names))?;
            return Ok(chosen.into_iter().filter_map(|column| Some(attributes[column.checked_sub(2)?])).collect());
        }
        let usual = usual_weights.iter().find_map(|name| attributes.iter().copied().find(|each| each.is_named(name)));
        let could_weigh = |attribute: &&&Attribute| {
            attribute.first_error.is_none()
                && usual.is_none_or(|usual| usual.name != attribute.name)
                && !IDENTIFIERS.iter().any(|name| attribute.is_named(name))
        };
        if let Some(other) = attributes.iter().find(could_weigh) {
            context.remark(file, remarks::graph::attribute_ignored(&other.name));
        }
        Ok(usual.into_iter().collect())
    }
}

impl Attribute {
    fn is_named(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    /// An edge with no value gets the file's default, or else `absent`.
    fn weights(&self, edges: usize, absent: f64, file: &str, context: &mut Context) -> Result<Vec<f64>> {
        if let Some(first_error) = &self.first_error {
            return Err(first_error.clone());
        }
        let mut weights = vec![self.default; edges];
        for &(edge, value) in &self.values {
            weights[edge] = Some(value);
        }
        let lacking = weights.iter().filter(|weight| weight.is_none()).count();
        if lacking > 0 {
            context.remark(file, remarks::graph::weights_assumed(&self.name, lacking, absent));
        }
        Ok(weights.into_iter().map(|weight| weight.unwrap_or(absent)).collect())
    }
}
