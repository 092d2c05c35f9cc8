//! Graphs, from files in any of their usual formats.
//!
//! `format` tells what a file is, and that format's reader makes a list of edges of it, or one for each layer. The
//! lists are then joined as weightings of one graph. Every row is passed on: the model merges repeated pairs as
//! `repeats` says, so that an edge's index is its place in the file.

mod adjacency;
mod attributes;
mod delimited;
mod dimacs;
mod doubts;
mod format;
mod gml;
mod graphml;
mod konect;
mod layers;
mod list;
mod metis;
mod neighbours;
mod pajek;
mod repeats;
mod roles;
mod union;

pub use format::declared_layout;
use signwalk_model::{Code, InputError};

use self::format::Format;
use self::konect::Konect;
use self::list::EdgeList;
use super::arrays::grids;
use super::draft::{Data, Draft};
use super::grid::Grid;
use super::source::{Content, File, with_line_feeds};
use super::{Context, Layout, Result};
use crate::remarks;

/// Of a longer name of a file, only the end is kept. Each of its layers and remarks repeats it.
const NAME_BYTES: usize = 250;

/// What a file holds. A matrix may take its vertices' names from another, so it waits until all are read.
enum Part {
    List(EdgeList),
    Matrix(String, Grid),
}

/// The graph of the layout `edges` or `adjacency`.
pub(super) fn read(files: Vec<File>, context: &mut Context) -> Result<Draft> {
    let (mut parts, mut size) = (Vec::new(), 0.0);
    for mut file in files {
        file.name.drain(..file.name.floor_char_boundary(file.name.len().saturating_sub(NAME_BYTES)));
        let name = file.name.clone();
        for part in parts_of(file, context).map_err(|error| error.in_file(&name))? {
            size += match &part {
                Part::List(list) => list.size(),
                Part::Matrix(_, grid) => grid.rows as f64,
            };
            context.check_size(size).map_err(|error| error.in_file(&name))?;
            parts.push(part);
        }
    }
    let lists = as_lists(parts, context)?;
    let repeats = repeats::chosen(&lists, context);
    let EdgeList { edges, isolated, weightings, weighting_names, edge_names, .. } = union::of(lists, context)?;
    Ok(Draft { data: Data::Graph { edges, isolated, weightings, weighting_names, repeats }, names: edge_names })
}

fn as_lists(parts: Vec<Part>, context: &mut Context) -> Result<Vec<EdgeList>> {
    let matrices = parts.iter().filter_map(|part| match part {
        Part::Matrix(name, grid) => Some((name.as_str(), grid)),
        Part::List(_) => None,
    });
    let mut of_matrices = adjacency::lists(&matrices.collect::<Vec<_>>(), context)?.into_iter();
    let lists = parts.into_iter().filter_map(|part| match part {
        Part::List(list) => Some(list),
        Part::Matrix(..) => of_matrices.next(),
    });
    Ok(lists.collect())
}

fn parts_of(file: File, context: &mut Context) -> Result<Vec<Part>> {
    let name = file.name.clone();
    match file.content(context)? {
        Content::Text(text) if !context.reading.as_first_release() => of_text(text, &name, context),
        content => of_cells(content, None, &name, context),
    }
}

fn of_text(mut text: String, file: &str, context: &mut Context) -> Result<Vec<Part>> {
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
        return of_cells(Content::Text(text), konect, file, context);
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
    Ok(lists.into_iter().map(Part::List).collect())
}

/// A list of edges or a matrix, in rows and columns.
fn of_cells(content: Content, konect: Option<Konect>, file: &str, context: &mut Context) -> Result<Vec<Part>> {
    if context.reading.layout == Some(Layout::Adjacency) || matches!(content, Content::Market(_)) {
        if !context.reading.layer.is_empty() {
            return Err(InputError::new(Code::InvalidOption, "is read as a matrix, so it has no column for `layer`"));
        }
        return Ok(grids(content, file, context)?.into_iter().map(|(name, grid)| Part::Matrix(name, grid)).collect());
    }
    let is_directed = matches!(&content, Content::Text(text) if delimited::says_it_is_directed(text));
    let mut sheet = content.into_sheet(file, context)?;
    if konect.is_none() && adjacency::is_a_matrix(&mut sheet, context) {
        sheet.remark(context, remarks::graph::taken_for_a_matrix());
        return Ok(vec![Part::Matrix(file.to_owned(), sheet.into_grid(&[], context)?)]);
    }
    let mut lists = delimited::lists(&sheet, konect, file, context)?;
    for list in &mut lists {
        list.is_directed |= is_directed;
    }
    Ok(lists.into_iter().map(Part::List).collect())
}
