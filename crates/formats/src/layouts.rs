//! Sends files to the reader for their layout, which says what their rows and columns mean.
//!
//! Options that do not apply to the layout are refused here. The layouts that are plain arrays are read here too;
//! graphs and tables have modules of their own.

use signwalk_model::{Code, InputError};

use crate::arrays::grids;
use crate::grid::{Grid, check_square};
use crate::packed::PackedNumbers;
use crate::parsed::{Data, ParsedProblem};
use crate::source::File;
use crate::{Context, Layout, Reading, Result, graphs, npy, remarks, table, unreadable};

pub(super) fn read(files: Vec<File>, context: &mut Context) -> Result<ParsedProblem> {
    let wrong_option = |name: &str, cause: &str| Err(InputError::new(Code::InvalidOption, cause).at(name));
    let layout = context.reading.required_layout()?;
    let is_graph = matches!(layout, Layout::Edges | Layout::Adjacency);
    match layout {
        _ if files.is_empty() => Err(InputError::new(Code::MissingField, "is missing").at("file")),
        _ if context.reading.whiten && !matches!(layout, Layout::Vectors | Layout::Matrices) => {
            wrong_option("whiten", "applies only to the layouts vectors and matrices")
        }
        Layout::Edges | Layout::Table if context.reading.transpose => {
            wrong_option("transpose", "does not apply to the layouts edges and table")
        }
        _ if layout != Layout::Table && context.reading.describes_a_table() => {
            let flags = "`categorical`, `tags`, `weigh`, `stratify`, `size_by`, `ignore`, \
                         `missing`, `merge_spellings` and `group_copies`";
            wrong_option("layout", &format!("must be table for {flags}"))
        }
        _ if !context.reading.group.is_empty()
            && (context.reading.transpose || !matches!(layout, Layout::Table | Layout::Labels | Layout::Vectors)) =>
        {
            wrong_option("group", "needs a row for each item: the layout table, labels or vectors, not transposed")
        }
        Layout::Incidence | Layout::Labels | Layout::Table if context.reading.sparsify_request().is_some() => {
            let name = if context.reading.keep.is_some() { "keep" } else { "error" };
            wrong_option(name, "applies only to the layouts vectors, matrices, edges and adjacency")
        }
        _ if layout != Layout::Edges && context.reading.must_keep.is_some() => {
            wrong_option("must_keep", "applies only to the layout edges")
        }
        _ if !is_graph && context.reading.repeats.is_some() => {
            wrong_option("repeats", "applies only to the layouts edges and adjacency")
        }
        _ if layout != Layout::Edges && !context.reading.layer.is_empty() => {
            wrong_option("layer", "applies only to the layout edges")
        }
        Layout::Matrices => matrices(all_grids(files, context)?, context),
        Layout::Edges | Layout::Adjacency => graphs::read(files, context),
        _ => match <[File; 1]>::try_from(files) {
            Ok([file]) => {
                let name = file.name.clone();
                of_one_file(file, layout, context).map_err(|error| error.in_file(&name))
            }
            Err(files) => wrong_option(
                "layout",
                &format!("takes one file, not {}; only matrices, edges and adjacency take several", files.len()),
            ),
        },
    }
}

fn of_one_file(mut file: File, layout: Layout, context: &mut Context) -> Result<ParsedProblem> {
    let Reading { transpose, columns, group, .. } = context.reading;
    if layout == Layout::Vectors
        && !transpose
        && columns.is_empty()
        && group.is_empty()
        && let Some(bulk) = npy::take_plain_vectors(&mut file.bytes)
    {
        return Ok(ParsedProblem { data: Data::Family(bulk), names: None });
    }
    if layout == Layout::Table {
        return table::read(file.frame(context)?, context);
    }
    let grid = match <[_; 1]>::try_from(grids_of(file, context)?) {
        Ok([(_, grid)]) => grid,
        Err(grids) => {
            return Err(unreadable(format!(
                "holds {} matrices, and this layout takes one; save the one that you mean by itself",
                grids.len()
            )));
        }
    };
    if let Some((row, column, _)) =
        grid.entries().find(|entry| layout == Layout::Labels && entry.2.re != 0.0 && entry.2.re != 1.0)
    {
        context.remarks.push(remarks::file::labels_not_binary(row, column));
    }
    let mut grid = if layout == Layout::Labels { grid.transposed() } else { grid };
    if layout == Layout::Vectors {
        let width = grid.columns;
        return Ok(ParsedProblem {
            names: grid.row_names.take(),
            data: Data::Family(PackedNumbers::new(&grid.into_dense(context)?, width, false)),
        });
    }
    Ok(ParsedProblem {
        data: Data::Entries { shape: [grid.rows, grid.columns], entries: grid.real_entries()? },
        names: grid.column_names,
    })
}

fn all_grids(files: Vec<File>, context: &mut Context) -> Result<Vec<(String, Grid)>> {
    let mut all = Vec::new();
    for file in files {
        let name = file.name.clone();
        all.extend(grids_of(file, context).map_err(|error| error.in_file(&name))?);
    }
    Ok(all)
}

fn grids_of(file: File, context: &mut Context) -> Result<Vec<(String, Grid)>> {
    let name = file.name.clone();
    grids(file.content(context)?, &name, context)
}

fn matrices(grids: Vec<(String, Grid)>, context: &Context) -> Result<ParsedProblem> {
    grids.iter().try_for_each(|(name, grid)| check_square(name, grid, (&grids[0].0, &grids[0].1)))?;
    let order = grids.first().map_or(0, |(_, grid)| grid.rows);
    if grids.iter().any(|(_, grid)| matches!(grid.cells, super::grid::Cells::Sparse(_))) {
        context.check_size(2.0 * grids.len() as f64 * (order as f64).powi(2))?;
    }
    let (mut names, mut numbers) = (Vec::new(), Vec::new());
    for (name, grid) in grids {
        numbers.extend(grid.into_dense(context)?);
        names.push(name);
    }
    Ok(ParsedProblem { data: Data::Family(PackedNumbers::new(&numbers, order, true)), names: Some(names) })
}
