//! Readers and writers for people's own files: NumPy arrays, Matrix Market files, graphs, hypergraphs and spreadsheets.
//! `docs/files.md` is the manual.
//!
//! This crate is a layer of signwalk, and its items may change in any release.
//!
//! [`packed_job`] is the way in. `source` decompresses a file and detects its format; `text` and `workbook` find the
//! header and the data in rows of cells; and `layouts` makes a problem of them, with `graphs` and `table`. The result
//! is a packed job, which is validated like a JSON one and can be written as one, so a file gives exactly the answer
//! that the same numbers give in JSON. Every guess on the way is recorded by a function in `remarks`.
//!
//! Answers go out through [`answer_csv`], [`answer_xlsx`], [`answer_graph`] and [`report()`]. [`check_written`] checks a
//! table that was written, and [`read_graph_answer`] reads a graph back.

mod answer;
mod arrays;
mod columns;
mod delimited;
mod form;
mod format_hint;
mod graph_answer;
mod graphs;
mod grid;
mod groups;
mod hmetis;
mod layouts;
mod lines;
mod market;
mod npy;
mod npz;
mod packed;
mod parsed;
mod reading;
mod remarks;
mod report;
mod source;
mod spelling;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod values;
mod vertex;
mod workbook;
mod written;

pub use answer::balance_of;
pub use delimited::{answer_csv, answer_text, answer_tsv};
pub use form::Form;
pub use format_hint::FormatHint;
pub use graph_answer::{GraphFormat, answer_graph, read_graph_answer};
pub use graphs::{declared_layout, layout_to_split};
pub use packed::Packed;
pub use reading::{Layout, Reading, Rules};
pub use report::{STYLE as REPORT_STYLE, report};
use signwalk_model::{Code, InputError, ItemTable, Remark, SplitRequest};
pub use source::File;
pub use table::Preview;
pub use workbook::{answer_xlsx, check_fits_xlsx};
pub use written::check_written;

/// A job that is named after its file takes at most this many characters of the file's name.
const MAX_NAME_CHARACTERS: usize = 200;

type Result<T> = std::result::Result<T, InputError>;

/// The options that every reader is given, and what the readers collect besides the data.
struct Context<'a> {
    reading: &'a Reading,
    /// The most bytes that a file may decompress to, or that a size declared in it may allocate.
    limit: usize,
    /// What the readers assumed. These become the job's remarks, so that no guess is silent.
    remarks: Vec<Remark>,
    split: Option<SplitRequest>,
    table: Option<ItemTable>,
    /// The encoding of the last text read, unless it was plain UTF-8 with no byte-order mark or `encoding` option.
    encoding: Option<&'static encoding_rs::Encoding>,
    /// Whether that text began with a byte-order mark.
    has_byte_order_mark: bool,
    /// The names of the sheets in the last workbook read.
    sheets: Vec<String>,
}

impl<'a> Context<'a> {
    fn new(reading: &'a Reading, limit: usize) -> Result<Self> {
        let split = reading.split_request()?;
        Ok(Self {
            reading,
            limit,
            remarks: Vec::new(),
            split,
            table: None,
            encoding: None,
            has_byte_order_mark: false,
            sheets: Vec::new(),
        })
    }

    fn remark(&mut self, file: &str, remark: Remark) {
        self.remarks.push(remarks::in_file(file, remark));
    }

    /// Refuses to allocate this many eight-byte numbers if they would exceed the limit.
    fn check_size(&self, numbers: f64) -> Result<()> {
        if 8.0 * numbers <= self.limit as f64 {
            return Ok(());
        }
        Err(InputError::new(
            Code::TooLarge,
            format!("would hold {numbers:.0} numbers, and the limit is {}", self.limit / 8),
        ))
    }
}

fn unreadable(cause: impl Into<String>) -> InputError {
    InputError::new(Code::UnreadableFile, cause)
}

/// Reads `files` into a packed job, which [`Form::read`] then validates.
///
/// `name` defaults to the first file's name, and `options` is the JSON of the solver's options. `limit` is the most
/// bytes that a file may decompress to.
pub fn packed_job(
    files: Vec<File>,
    reading: &Reading,
    name: Option<&str>,
    options: &serde_json::Value,
    limit: usize,
) -> Result<Vec<u8>> {
    let name = name.map(str::to_owned).or_else(|| {
        files.first().map(|file| file.name.chars().filter(|&c| c != '\0').take(MAX_NAME_CHARACTERS).collect())
    });
    // A column that is asked for by name stands under a header, however the rows look.
    let is_named = reading.must_keep.as_ref().is_some_and(|column| column.parse::<usize>().is_err());
    let header = reading.header.or(is_named.then_some(reading::Choice::Yes));
    let reading = Reading { layout: reading.layout.or_else(|| declared_layout(&files)), header, ..reading.clone() };
    let mut context = Context::new(&reading, limit)?;
    let parsed = layouts::read(files, &mut context)?;
    Ok(parsed.packed(name.as_deref(), options, &context))
}

/// Reads one file in every layout and in none, for the fuzz targets. It is no part of the library's interface.
pub fn fuzz_readers(name: &str, bytes: &[u8]) {
    for layout in <Layout as clap::ValueEnum>::value_variants().iter().copied().map(Some).chain([None]) {
        let reading = Reading { layout, ..Reading::default() };
        let file = File { name: name.to_owned(), bytes: bytes.to_vec() };
        if let Ok(packed) = packed_job(vec![file], &reading, None, &serde_json::Value::Null, 1 << 20) {
            let refusal = Form::Packed.read(&packed).err();
            assert!(refusal.as_ref().is_none_or(|error| error.code() != "invalid_json"), "{refusal:?}");
        }
    }
}
