//! NumPy's `.npz` files: zip archives of `.npy` arrays.
//!
//! The arrays are either separate matrices, or the components of one sparse matrix in CSR, CSC or COO format, as
//! `scipy.sparse.save_npz` writes it.

use std::io::Cursor;

use zip::ZipArchive;

use crate::grid::{Cells, Grid};
use crate::npy::Array;
use crate::source::unpacked;
use crate::{Context, Result, unreadable};

type Members = [(String, Vec<u8>)];

/// The matrices in the archive's order, each under its key.
pub(super) fn grids(bytes: &[u8], name: &str, context: &Context) -> Result<Vec<(String, Grid)>> {
    let damaged = |error| unreadable(format!("is not a whole .npz archive: {error}"));
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let (mut members, mut bytes_left) = (Vec::new(), context.limit);
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(damaged)?;
        let Some(key) = String::from_utf8_lossy(member.name_raw()).strip_suffix(".npy").map(str::to_owned) else {
            return Err(unreadable(
                "is a zip archive but not a .npz, .xlsx or .ods; unpack it, or save a workbook as one of those",
            ));
        };
        let bytes = unpacked(member, bytes_left)?;
        bytes_left -= bytes.len();
        members.push((key, bytes));
    }
    if ["format", "shape", "data"].iter().all(|key| members.iter().any(|member| member.0 == *key)) {
        return Ok(vec![(name.to_owned(), sparse(&members)?)]);
    }
    let mut grids = Vec::new();
    for (key, bytes) in &members {
        grids.extend(Array::parse(bytes).and_then(|array| array.grids(key)).map_err(|error| error.at(key))?);
    }
    Ok(grids)
}

fn array<'a>(members: &'a Members, key: &str) -> Result<Array<'a>> {
    let member = members.iter().find(|member| member.0 == key);
    Array::parse(&member.ok_or_else(|| unreadable(format!("is a sparse matrix without its array {key:?}")))?.1)
}

fn integers(members: &Members, key: &str) -> Result<Vec<i64>> {
    Ok(array(members, key)?.numbers()?.iter().map(|number| number.re as i64).collect())
}

fn sparse(members: &Members) -> Result<Grid> {
    let damaged = || unreadable("is a damaged sparse matrix: its arrays do not fit together");
    let [rows @ 0..=i64::MAX, columns @ 0..=i64::MAX] = integers(members, "shape")?[..] else { return Err(damaged()) };
    let data = array(members, "data")?;
    let numbers = data.numbers()?;
    // For CSR and CSC: the major and minor index of each stored number.
    let expanded = || -> Result<Vec<(i64, i64)>> {
        let (starts, indices) = (integers(members, "indptr")?, integers(members, "indices")?);
        if !starts.is_sorted() || starts.first() != Some(&0) || starts.last() != Some(&(indices.len() as i64)) {
            return Err(damaged());
        }
        Ok((0..)
            .zip(starts.windows(2))
            .flat_map(|(line, span)| (span[0]..span[1]).map(move |_| line))
            .zip(indices)
            .collect())
    };
    let format = array(members, "format")?.text();
    let positions: Vec<(i64, i64)> = match (format.as_str(), &data.shape[..]) {
        ("csr", [_]) => expanded()?,
        ("csc", [_]) => expanded()?.into_iter().map(|(column, row)| (row, column)).collect(),
        ("coo", [_]) => integers(members, "row")?.into_iter().zip(integers(members, "col")?).collect(),
        _ => return Err(unreadable(format!("is a sparse matrix in the format {format:?}; save it with `.tocsr()`"))),
    };
    if positions.len() != numbers.len()
        || positions.iter().any(|(row, column)| !(0..rows).contains(row) || !(0..columns).contains(column))
    {
        return Err(damaged());
    }
    let entries =
        positions.into_iter().zip(numbers).map(|((row, column), number)| (row as usize, column as usize, number));
    let mut entries: Vec<_> = entries.collect();
    // SciPy adds up duplicate entries, and for booleans the sum of true and true is true.
    if data.is_boolean() {
        entries.retain(|entry| entry.2.re != 0.0);
        entries.sort_by_key(|&(row, column, _)| (row, column));
        entries.dedup();
    }
    Ok(Grid::new(rows as usize, columns as usize, Cells::Sparse(entries)))
}
