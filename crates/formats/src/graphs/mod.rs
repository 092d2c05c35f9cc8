//! Graphs, from files in any of their usual formats.
//!
//! `format` detects a file's format, and that format's reader makes a list of edges, or one for each layer. `union`
//! then joins the lists as weightings of one graph. Every row is passed on, and the model merges repeated pairs as
//! `repeats` says, so that an edge's index is its position in the file.

mod adjacency;
mod attributes;
mod delimited;
mod dimacs;
mod format;
mod gml;
mod graphml;
mod konect;
mod layers;
mod list;
mod metis;
mod neighbours;
mod pajek;
mod plausibility;
mod repeats;
mod roles;
mod union;

pub use format::{declared_layout, layout_to_split};
use signwalk_model::{Code, InputError, excerpt};

use self::format::Format;
use self::konect::Konect;
use self::list::EdgeList;
use super::arrays::grids;
use super::grid::Grid;
use super::parsed::{Data, ParsedProblem};
use super::source::{Content, File, with_line_feeds};
use super::{Context, Layout, Result};
use crate::remarks;

/// A longer file name is cut to its last so many bytes, because each of the file's layers and remarks repeats it.
const NAME_BYTES: usize = 250;

/// One graph from a file. A matrix may borrow vertex names from another, so it is converted once all files are read.
enum FileGraph {
    List(EdgeList),
    Matrix(String, Grid),
}

/// Reads the graph for the layout `edges` or `adjacency`.
pub(super) fn read(files: Vec<File>, context: &mut Context) -> Result<ParsedProblem> {
    let (mut graphs, mut size) = (Vec::new(), 0.0);
    for mut file in files {
        file.name.drain(..file.name.floor_char_boundary(file.name.len().saturating_sub(NAME_BYTES)));
        let name = file.name.clone();
        for graph in read_file(file, context).map_err(|error| error.in_file(&name))? {
            size += match &graph {
                FileGraph::List(list) => list.size(),
                FileGraph::Matrix(_, grid) => grid.rows as f64,
            };
            context.check_size(size).map_err(|error| error.in_file(&name))?;
            graphs.push(graph);
        }
    }
    let lists = as_lists(graphs, context)?;
    let must_keep = context.reading.must_keep.as_deref();
    if let Some(column) = must_keep.filter(|_| lists.iter().all(|list| list.marks.is_none())) {
        let cause = format!(
            "is {:?}, and no file has that for its edges. It takes a column of a list of edges, or an attribute in \
             GraphML or GML",
            excerpt(column, 40)
        );
        return Err(InputError::new(Code::InvalidOption, cause).at("must_keep"));
    }
    let repeats = repeats::chosen(&lists, context);
    let EdgeList { edges, isolated, weightings, weighting_names, edge_names, marks, .. } = union::of(lists, context)?;
    let must_keep =
        marks.iter().flatten().zip(0..).filter_map(|(&is_marked, edge)| is_marked.then_some(edge)).collect();
    let data = Data::Graph { edges, isolated, weightings, weighting_names, repeats, must_keep };
    Ok(ParsedProblem { data, names: edge_names })
}

fn as_lists(graphs: Vec<FileGraph>, context: &mut Context) -> Result<Vec<EdgeList>> {
    let matrices = graphs.iter().filter_map(|graph| match graph {
        FileGraph::Matrix(name, grid) => Some((name.as_str(), grid)),
        FileGraph::List(_) => None,
    });
    let mut of_matrices = adjacency::lists(&matrices.collect::<Vec<_>>(), context)?.into_iter();
    let lists = graphs.into_iter().filter_map(|graph| match graph {
        FileGraph::List(list) => Some(list),
        FileGraph::Matrix(..) => of_matrices.next(),
    });
    Ok(lists.collect())
}

fn read_file(file: File, context: &mut Context) -> Result<Vec<FileGraph>> {
    let name = file.name.clone();
    match file.content(context)? {
        Content::Text(text) if !context.reading.as_first_release() => read_text(text, &name, context),
        content => read_cells(content, None, &name, context),
    }
}

/// Reads text with the parser of its graph format, or as rows and columns if it has none.
fn read_text(mut text: String, file: &str, context: &mut Context) -> Result<Vec<FileGraph>> {
    let format = Format::of(file, &text)?;
    let may_be_a_list = context.reading.layout == Some(Layout::Edges);
    let may_guess = may_be_a_list && !context.reading.describes_cells();
    // In delimited text a carriage return may be part of a quoted cell, so that text is left as it is.
    let lines = || with_line_feeds(&text);
    let lists = match format {
        Some(Format::GraphMl) => Some(vec![graphml::parse(&lines(), file, context)?]),
        Some(Format::Gml) => Some(vec![gml::parse(&lines(), file, context)?]),
        Some(Format::Pajek) => Some(pajek::parse(&lines(), file, context)?),
        Some(Format::Dimacs) => Some(vec![dimacs::parse(&lines(), file, context)?]),
        Some(Format::Neighbours) => Some(vec![neighbours::parse(&lines(), file)]),
        Some(Format::Metis) => metis::parse_named(&lines(), file, context)?.map(|list| vec![list]),
        Some(Format::Delimited) | None if may_guess => {
            let lines = lines();
            let guessed = metis::guessed(&lines, file, context).or_else(|| neighbours::guessed(&lines, file, context));
            guessed.map(|list| vec![list])
        }
        Some(Format::Konect | Format::Delimited) | None => None,
    };
    let Some(lists) = lists else {
        let konect = if may_be_a_list { Konect::take_header(&mut text) } else { None };
        return read_cells(Content::Text(text), konect, file, context);
    };
    if !context.reading.layer.is_empty() {
        return Err(InputError::new(
            Code::InvalidOption,
            "is no delimited list of edges, so it has no column for `layer`",
        ));
    }
    if !context.reading.columns.is_empty() && !matches!(format, Some(Format::GraphMl | Format::Gml)) {
        return Err(InputError::new(
            Code::InvalidOption,
            "has one weight for an edge, and no `columns` to choose from",
        ));
    }
    Ok(lists.into_iter().map(FileGraph::List).collect())
}

/// Reads a list of edges or an adjacency matrix from rows and columns.
fn read_cells(content: Content, konect: Option<Konect>, file: &str, context: &mut Context) -> Result<Vec<FileGraph>> {
    if context.reading.layout == Some(Layout::Adjacency) || matches!(content, Content::Market(_)) {
        if !context.reading.layer.is_empty() {
            return Err(InputError::new(Code::InvalidOption, "is read as a matrix, so it has no column for `layer`"));
        }
        return Ok(grids(content, file, context)?
            .into_iter()
            .map(|(name, grid)| FileGraph::Matrix(name, grid))
            .collect());
    }
    let is_directed = matches!(&content, Content::Text(text) if delimited::says_it_is_directed(text));
    let mut frame = content.into_frame(file, context)?;
    if konect.is_none() && adjacency::is_a_matrix(&mut frame, context) {
        frame.remark(context, remarks::graph::taken_for_a_matrix());
        return Ok(vec![FileGraph::Matrix(file.to_owned(), frame.into_grid(&[], context)?)]);
    }
    let mut lists = delimited::lists(&frame, konect, file, context)?;
    for list in &mut lists {
        list.is_directed |= is_directed;
    }
    Ok(lists.into_iter().map(FileGraph::List).collect())
}
