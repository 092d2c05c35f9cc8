//! GraphML, as the GraphML Primer describes it.
//!
//! A `key` declares an attribute and its default, and a `data` in a `node` or an `edge` gives its value. The nodes and
//! edges of nested graphs belong to the whole. Only XML's five entities and references to characters are resolved: no
//! DTD is read, and nothing outside the file is opened.

use std::collections::HashMap;
use std::fmt::Display;

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use signwalk_model::{Code, InputError, excerpt};

use super::attributes::{AttributedGraph, naming};
use super::list::{EdgeList, MAX_DEPTH};
use crate::lines::at_line;
use crate::{Context, Result, remarks, unreadable};

/// An element that is open.
#[derive(Clone, Copy, PartialEq)]
enum Element {
    Root,
    Graph,
    /// The declaration of this attribute of the edges.
    Key(usize),
    Node(usize),
    Edge(usize),
    /// An element whose text is an edge's value, or the attribute's default if there is no edge.
    Value {
        attribute: usize,
        edge: Option<usize>,
    },
    /// An element whose text names a node.
    Name {
        node: usize,
        naming: usize,
    },
    /// An element that is skipped, with all that it holds.
    Other,
}

#[derive(Default)]
struct Document {
    graph: AttributedGraph,
    /// Maps a key's id to the index of the edge attribute that it declares.
    edge_keys: HashMap<String, usize>,
    /// Maps a key's id to the kind of node name that it declares, as [`naming`] numbers them.
    name_keys: HashMap<String, usize>,
    open: Vec<Element>,
    /// The text so far of the value or name that is open.
    text: String,
    graphs: usize,
    line: usize,
}

pub(super) fn parse(text: &str, file: &str, context: &mut Context) -> Result<EdgeList> {
    let mut reader = quick_xml::Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut document, mut counted_to) =
        (Document { graph: AttributedGraph::new(context), line: 1, ..Document::default() }, 0);
    loop {
        let position = (reader.buffer_position() as usize).clamp(counted_to, text.len());
        document.line += text.as_bytes()[counted_to..position].iter().filter(|&&byte| byte == b'\n').count();
        counted_to = position;
        match reader.read_event().map_err(|error| document.malformed(error))? {
            Event::Start(tag) => document.enter(&tag)?,
            Event::End(_) => document.leave(),
            Event::Text(text) => document.append(&text.xml10_content()),
            Event::CData(text) => document.append(&text.xml10_content()),
            Event::GeneralRef(name) => {
                let reference = format!("&{};", name.xml10_content());
                document.append(&unescape(&reference).map_err(|error| document.malformed(error))?);
            }
            Event::DocType(declarations) if declarations.xml10_content().contains("<!ENTITY") => {
                let cause = "declares entities, which are never expanded; write their text in their place";
                return Err(at_line(Code::UnreadableFile, document.line, cause));
            }
            Event::Eof => break,
            _ => {}
        }
    }
    if !document.open.is_empty() {
        return Err(unreadable("is cut short: an element is never closed"));
    }
    match document.graphs {
        0 => return Err(unreadable("has no <graph> in a <graphml>, which a GraphML file must have")),
        1 => {}
        graphs => context.remark(file, remarks::graph::only_first_graph(Some(graphs))),
    }
    let prefers_names = document.graph.has_made_up_ids();
    document.graph.into_list(&["weight"], prefers_names, file, context)
}

impl Document {
    fn malformed(&self, cause: impl Display) -> InputError {
        let cause = format!("is not well-formed XML: {}", excerpt(&cause.to_string(), 200));
        at_line(Code::UnreadableFile, self.line, cause)
    }

    fn optional(&self, tag: &BytesStart, name: &str) -> Result<Option<String>> {
        let Some(attribute) = tag.try_get_attribute(name).map_err(|error| self.malformed(error))? else {
            return Ok(None);
        };
        Ok(Some(unescape(&attribute.value).map_err(|error| self.malformed(error))?.into_owned()))
    }

    fn required(&self, tag: &BytesStart, name: &str) -> Result<String> {
        let cause = || format!("has an element <{}> with no {name}", tag.local_name().into_inner());
        self.optional(tag, name)?.ok_or_else(|| at_line(Code::MissingField, self.line, cause()))
    }

    fn enter(&mut self, tag: &BytesStart) -> Result<()> {
        if self.open.len() == MAX_DEPTH {
            return Err(at_line(Code::UnreadableFile, self.line, format_args!("nests more than {MAX_DEPTH} elements")));
        }
        let element = match (self.open.last().copied(), tag.local_name().into_inner()) {
            (None, "graphml") => Element::Root,
            (Some(Element::Root), "key") => self.key(tag)?,
            (Some(Element::Key(attribute)), "default") => Element::Value { attribute, edge: None },
            (Some(Element::Root), "graph") => {
                self.graphs += 1;
                if self.graphs == 1 { self.graph(tag)? } else { Element::Other }
            }
            (Some(Element::Node(_) | Element::Edge(_)), "graph") => self.graph(tag)?,
            (Some(Element::Graph), "node") => {
                Element::Node(self.graph.declare_node(&self.required(tag, "id")?, self.line)?)
            }
            (Some(Element::Graph), "edge") => self.edge(tag)?,
            (Some(Element::Graph), "hyperedge") => {
                return Err(at_line(
                    Code::UnreadableFile,
                    self.line,
                    "has a hyperedge, and an edge must join two vertices",
                ));
            }
            (Some(Element::Graph | Element::Node(_)), "locator") => {
                return Err(at_line(
                    Code::UnreadableFile,
                    self.line,
                    "refers to a graph in another file, which is never opened",
                ));
            }
            (Some(Element::Node(node)), "data") => match self.name_keys.get(&self.required(tag, "key")?) {
                Some(&naming) => Element::Name { node, naming },
                None => Element::Other,
            },
            (Some(Element::Edge(edge)), "data") => {
                let key = self.required(tag, "key")?;
                let attribute = self.edge_keys.get(&key).copied().unwrap_or_else(|| self.graph.attribute(&key));
                Element::Value { attribute, edge: Some(edge) }
            }
            _ => Element::Other,
        };
        self.open.push(element);
        Ok(())
    }

    /// NetworkX declares a name once for each type that its values have, and those keys are one attribute.
    fn key(&mut self, tag: &BytesStart) -> Result<Element> {
        let id = self.required(tag, "id")?;
        let name = self.optional(tag, "attr.name")?.unwrap_or_else(|| id.clone());
        let domain = self.optional(tag, "for")?.unwrap_or_else(|| "all".to_owned());
        if let Some(naming) = naming(&name).filter(|_| matches!(domain.as_str(), "node" | "all")) {
            self.name_keys.insert(id.clone(), naming);
        }
        if !matches!(domain.as_str(), "edge" | "all") {
            return Ok(Element::Other);
        }
        let attribute = self.graph.attribute(&name);
        self.edge_keys.insert(id, attribute);
        Ok(Element::Key(attribute))
    }

    fn graph(&mut self, tag: &BytesStart) -> Result<Element> {
        self.graph.is_directed |= self.optional(tag, "edgedefault")?.is_some_and(|default| default == "directed");
        Ok(Element::Graph)
    }

    fn edge(&mut self, tag: &BytesStart) -> Result<Element> {
        let edge = self.graph.edge_count();
        self.graph.add_edge(&self.required(tag, "source")?, &self.required(tag, "target")?);
        self.graph.is_directed |= matches!(self.optional(tag, "directed")?.as_deref(), Some("true" | "1"));
        Ok(Element::Edge(edge))
    }

    fn append(&mut self, text: &str) {
        if matches!(self.open.last(), Some(Element::Value { .. } | Element::Name { .. })) {
            self.text.push_str(text);
        }
    }

    fn leave(&mut self) {
        match self.open.pop() {
            Some(Element::Value { attribute, edge }) => self.graph.set(attribute, edge, &self.text, self.line),
            Some(Element::Name { node, naming }) => self.graph.name_node(node, naming, self.text.trim().to_owned()),
            _ => return,
        }
        self.text.clear();
    }
}
