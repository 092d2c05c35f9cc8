//! GML, as Himsolt's "GML: A portable Graph File Format" describes it.
//!
//! A file is a list of keys with values, and a value is a number, a string, or a list in brackets. The list `graph`
//! holds `directed`, each `node` with its `id` and `label`, and each `edge` with its `source`, `target` and attributes.
//! Deeper lists say how to draw, and are passed over.

use signwalk_model::{Code, excerpt};

use super::attributes::{AttributedGraph, naming};
use super::list::{EdgeList, MAX_DEPTH, unescaped};
use crate::lines::at_line;
use crate::{Context, Result, remarks, unreadable};

/// How many keys, such as `Creator` and `Version`, may precede `graph` for a file to be recognised as GML.
const LEADING_KEYS: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    Word(&'a str),
    Quoted(&'a str),
    Open,
    Close,
}

enum Value {
    Text(String),
    /// The start of a list, whose entries come next.
    List,
}

struct Parser<'a> {
    rest: &'a str,
    line: usize,
    /// How many lists are open.
    depth: usize,
}

pub(super) fn is_gml(sample: &str) -> bool {
    let mut parser = Parser::new(sample);
    let mut entries = std::iter::from_fn(|| parser.entry().ok().flatten()).take(LEADING_KEYS + 1);
    entries.any(|(key, value)| key.eq_ignore_ascii_case("graph") && matches!(value, Value::List))
}

pub(super) fn parse(text: &str, file: &str, context: &mut Context) -> Result<EdgeList> {
    let (mut parser, mut graph) = (Parser::new(text), None);
    while let Some((key, value)) = parser.entry()? {
        match value {
            Value::List if key.eq_ignore_ascii_case("graph") && graph.is_none() => {
                graph = Some(parser.graph(AttributedGraph::new(context))?)
            }
            Value::List if key.eq_ignore_ascii_case("graph") => {
                context.remark(file, remarks::graph::only_first_graph(None));
                break;
            }
            Value::List => parser.skip_list()?,
            Value::Text(_) => {}
        }
    }
    let graph = graph.ok_or_else(|| unreadable("has no \"graph [\", which a GML file must have"))?;
    graph.into_list(&["weight", "value"], true, file, context)
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1, depth: 0 }
    }

    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count();
        self.rest = rest;
        taken
    }

    fn take_until(&mut self, ends: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(ends).unwrap_or(self.rest.len()))
    }

    fn token(&mut self) -> Result<Option<Token<'a>>> {
        self.take_until(|letter| !letter.is_whitespace());
        while self.rest.starts_with('#') {
            self.take_until(|letter| letter == '\n');
            self.take_until(|letter| !letter.is_whitespace());
        }
        Ok(match self.rest.chars().next() {
            None => None,
            Some('[' | ']') => Some(if self.take(1) == "[" { Token::Open } else { Token::Close }),
            Some('"') => {
                let never_closed = || at_line(Code::UnreadableFile, self.line, "has a quote that is never closed");
                let length = self.rest[1..].find('"').ok_or_else(never_closed)?;
                Some(Token::Quoted(&self.take(length + 2)[1..=length]))
            }
            Some(_) => Some(Token::Word(self.take_until(|letter| letter.is_whitespace() || "[]\"".contains(letter)))),
        })
    }

    /// The next key and its value, or `None` at the end of the list that is open, or of the file.
    fn entry(&mut self) -> Result<Option<(&'a str, Value)>> {
        let key = match self.token()? {
            Some(Token::Word(key)) if key.starts_with(|letter: char| letter.is_alphabetic() || letter == '_') => key,
            Some(Token::Close) if self.depth > 0 => {
                self.depth -= 1;
                return Ok(None);
            }
            None if self.depth == 0 => return Ok(None),
            None => return Err(unreadable("is cut short: a list is never closed")),
            Some(_) => {
                return Err(at_line(Code::UnreadableFile, self.line, "has a value or a bracket where a key must be"));
            }
        };
        let value = match self.token()? {
            Some(Token::Word(word)) => Value::Text(word.to_owned()),
            Some(Token::Quoted(text)) => Value::Text(unescaped(text)),
            Some(Token::Open) if self.depth == MAX_DEPTH => {
                return Err(at_line(
                    Code::UnreadableFile,
                    self.line,
                    format_args!("nests more than {MAX_DEPTH} lists"),
                ));
            }
            Some(Token::Open) => {
                self.depth += 1;
                Value::List
            }
            Some(Token::Close) | None => {
                let cause = format!("has the key {:?} with no value", excerpt(key, 40));
                return Err(at_line(Code::UnreadableFile, self.line, cause));
            }
        };
        Ok(Some((key, value)))
    }

    fn skip_list(&mut self) -> Result<()> {
        let depth = self.depth;
        while self.depth >= depth {
            self.entry()?;
        }
        Ok(())
    }

    /// The next entry of the open list that is no list itself.
    fn plain_entry(&mut self) -> Result<Option<(&'a str, String)>> {
        loop {
            match self.entry()? {
                Some((key, Value::Text(text))) => return Ok(Some((key, text))),
                Some((_, Value::List)) => self.skip_list()?,
                None => return Ok(None),
            }
        }
    }

    fn graph(&mut self, mut graph: AttributedGraph) -> Result<AttributedGraph> {
        while let Some((key, value)) = self.entry()? {
            match (key.to_ascii_lowercase().as_str(), value) {
                ("directed", Value::Text(flag)) => graph.is_directed |= flag == "1",
                ("node", Value::List) => self.node(&mut graph)?,
                ("edge", Value::List) => self.edge(&mut graph)?,
                (_, Value::List) => self.skip_list()?,
                (_, Value::Text(_)) => {}
            }
        }
        Ok(graph)
    }

    fn node(&mut self, graph: &mut AttributedGraph) -> Result<()> {
        let (line, mut id, mut names) = (self.line, None, Vec::new());
        while let Some((key, text)) = self.plain_entry()? {
            if key == "id" {
                id = Some(text);
            } else if let Some(naming) = naming(key) {
                names.push((naming, text));
            }
        }
        let node =
            graph.declare_node(&id.ok_or_else(|| at_line(Code::MissingField, line, "has a node with no id"))?, line)?;
        for (naming, name) in names {
            graph.name_node(node, naming, name);
        }
        Ok(())
    }

    fn edge(&mut self, graph: &mut AttributedGraph) -> Result<()> {
        let (line, mut source, mut target) = (self.line, None, None);
        while let Some((key, text)) = self.plain_entry()? {
            match key {
                "source" => source = Some(text),
                "target" => target = Some(text),
                "directed" => graph.is_directed |= text == "1",
                _ => {
                    let attribute = graph.attribute(key);
                    graph.set(attribute, Some(graph.edge_count()), &text, self.line);
                }
            }
        }
        let lacks_an_end = || at_line(Code::MissingField, line, "has an edge that lacks its source or its target");
        let (source, target) = source.zip(target).ok_or_else(lacks_an_end)?;
        graph.add_edge(&source, &target);
        Ok(())
    }
}
