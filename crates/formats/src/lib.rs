//! People's own files: NumPy arrays, Matrix Market files, graphs, hypergraphs and spreadsheets. `docs/files.md` is
//! the manual.
//!
//! Every layout is turned into a packed job, which is validated like a JSON one and can be written as one. So a file
//! gives exactly the answer of the same numbers in JSON.

mod advice;
mod answer;
mod arrays;
mod columns;
mod delimited;
mod draft;
mod form;
mod graphs;
mod grid;
mod groups;
mod hmetis;
mod layouts;
mod market;
mod npy;
mod npz;
mod packed;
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

pub use advice::Advice;
pub use answer::balance_of;
pub use delimited::{answer_csv, answer_text, answer_tsv};
pub use form::Form;
pub use graphs::declared_layout;
pub use packed::Packed;
pub use reading::{Layout, Reading, Rules};
pub use report::{STYLE as REPORT_STYLE, report};
use signwalk_model::{Code, InputError, ItemTable, Remark, SplitRequest};
pub use source::File;
pub use table::Preview;
pub use workbook::{answer_xlsx, check_fits_xlsx};
pub use written::check_written;

type Result<T> = std::result::Result<T, InputError>;

/// What every reader is given.
struct Context<'a> {
    reading: &'a Reading,
    /// The most bytes that a file, or what a declared size asks for, may grow to.
    limit: usize,
    /// What was assumed on the way. These become the job's remarks, so that no guess is silent.
    remarks: Vec<Remark>,
    split: Option<SplitRequest>,
    table: Option<ItemTable>,
    /// Of the text that was read last, if it was marked, named or not UTF-8; and whether it had a byte-order mark.
    encoding: Option<&'static encoding_rs::Encoding>,
    has_mark: bool,
    /// Of the workbook that was read last.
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
            has_mark: false,
            sheets: Vec::new(),
        })
    }

    fn remark(&mut self, file: &str, remark: Remark) {
        self.remarks.push(remarks::in_file(file, remark));
    }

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

/// The packed job for `files`. `options` is the JSON of its options.
pub fn packed_job(
    files: Vec<File>,
    reading: &Reading,
    name: Option<&str>,
    options: &serde_json::Value,
    limit: usize,
) -> Result<Vec<u8>> {
    let name = name
        .map(str::to_owned)
        .or_else(|| files.first().map(|file| file.name.chars().filter(|&c| c != '\0').take(200).collect()));
    let reading = Reading { layout: reading.layout.or_else(|| declared_layout(&files)), ..reading.clone() };
    let mut context = Context::new(&reading, limit)?;
    let draft = layouts::read(files, &mut context)?;
    Ok(draft.packed(name.as_deref(), options, &context))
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
