//! Extracts the matrices from a file in any format, for the layouts that take arrays of numbers.

use crate::grid::Grid;
use crate::source::Content;
use crate::{Context, Result, columns, groups, hmetis, market, npy, npz, unreadable};

/// The matrices in a file, each with a name, after the options `columns` and `transpose` have been applied.
pub(super) fn grids(content: Content, file: &str, context: &mut Context) -> Result<Vec<(String, Grid)>> {
    let name = file.to_owned();
    let choices =
        if matches!(content, Content::Text(_) | Content::DataFrame(_)) { &[][..] } else { &context.reading.columns };
    let found = match content {
        Content::Text(_) | Content::DataFrame(_) => {
            let frame = content.into_frame(file, context)?;
            let groups = groups::read(&frame, context)?;
            vec![(name, frame.into_grid(&groups, context)?)]
        }
        _ if !context.reading.group.is_empty() => {
            return Err(unreadable(
                "is not delimited text or a workbook, so it has no column for `group`; list the groups in `split`",
            ));
        }
        Content::Npy(bytes) => npy::Array::parse(&bytes)?.grids(&name)?,
        Content::Npz(bytes) => npz::grids(&bytes, &name, context)?,
        Content::Market(text) => vec![(name, market::parse(&text)?)],
        Content::Hmetis(text) => vec![(name.clone(), hmetis::parse(&text, &name, context)?)],
    };
    let finished = |(name, mut grid): (String, Grid)| {
        context.check_size(grid.rows.max(grid.columns) as f64)?;
        if !choices.is_empty() {
            let chosen = columns::chosen(choices, grid.columns, None)?;
            grid = grid.with_columns(&chosen);
        }
        grid.check_finite()?;
        Ok((name, if context.reading.transpose { grid.transposed() } else { grid }))
    };
    found.into_iter().map(finished).collect()
}
