//! The first step in reading any file: decompress it, detect its format, and decode it if it is text.
//!
//! The encoding is taken from a byte-order mark, else from the option `encoding`, else from the zero bytes of UTF-16.
//! Other text is UTF-8 if it is valid as that, and otherwise windows-1252, with a remark.

use std::borrow::Cow;
use std::io::Read;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;
use signwalk_model::{Code, InputError};

use crate::text::{DataFrame, FILE_MARKS, arff};
use crate::workbook::{self, WorkbookFormat};
use crate::{Context, Result, remarks, unreadable};

/// How much of the start of a file is searched for the zero bytes of UTF-16.
const UTF16_SAMPLE_BYTES: usize = 4096;

/// An input file, held in memory.
#[derive(Clone)]
pub struct File {
    /// The name or path, which messages quote and whose extension can decide the format.
    pub name: String,
    /// The content, which may be compressed with gzip.
    pub bytes: Vec<u8>,
}

/// A file's content, by format.
pub(super) enum Content {
    Npy(Vec<u8>),
    Npz(Vec<u8>),
    Market(String),
    Hmetis(String),
    /// Delimited text, or a graph in a format of its own.
    Text(String),
    /// The cells of a workbook's sheet or of an ARFF file.
    DataFrame(Box<DataFrame>),
}

impl Content {
    pub fn into_frame(self, file: &str, context: &mut Context) -> Result<DataFrame> {
        match self {
            Self::Text(text) => DataFrame::parse(&text, file, context),
            Self::DataFrame(frame) => Ok(*frame),
            _ => Err(unreadable(
                "is not delimited text or a workbook, which this layout takes; for a matrix, \
                 set `layout` to vectors or adjacency",
            )),
        }
    }
}

/// Reads at most `limit` bytes, so that a small archive cannot fill the memory.
pub(super) fn unpacked(packed: impl Read, limit: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = packed.take((limit as u64).saturating_add(1)).read_to_end(&mut bytes);
    read.map_err(|error| unreadable(format!("is damaged or cut short, and cannot be unpacked: {error}")))?;
    if bytes.len() > limit {
        return Err(InputError::new(Code::TooLarge, format!("unpacks to more than the limit of {} MiB", limit >> 20)));
    }
    Ok(bytes)
}

pub(super) fn without_gzip(bytes: Vec<u8>, limit: usize) -> Result<Vec<u8>> {
    if bytes.starts_with(b"\x1f\x8b") { unpacked(MultiGzDecoder::new(&bytes[..]), limit) } else { Ok(bytes) }
}

impl File {
    /// Whether the file is an Excel or OpenDocument workbook.
    pub fn is_workbook(&self) -> bool {
        WorkbookFormat::recognised(&self.bytes).is_some()
    }

    pub(super) fn frame(self, context: &mut Context) -> Result<DataFrame> {
        let name = self.name.clone();
        self.content(context)?.into_frame(&name, context)
    }

    /// Detects the format by the first bytes. hMETIS has no signature, and is known by its extension.
    pub(super) fn content(self, context: &mut Context) -> Result<Content> {
        let bytes = without_gzip(self.bytes, context.limit)?;
        if bytes.starts_with(b"\x93NUMPY") {
            return Ok(Content::Npy(bytes));
        }
        if let Some(book) = WorkbookFormat::recognised(&bytes) {
            return Ok(Content::DataFrame(workbook::read(book, &bytes, &self.name, context)?.into()));
        }
        if context.reading.sheet.is_some() {
            return Err(InputError::new(Code::InvalidOption, "is no workbook, so it has no `sheet`"));
        }
        if let Some(advice) = python_only_message(&bytes) {
            return Err(unreadable(advice));
        }
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06") {
            return Ok(Content::Npz(bytes));
        }
        let text = decoded(bytes, &self.name, context)?;
        let name = self.name.to_lowercase();
        let (name, start) = (name.trim_end_matches(".gz"), text.trim_start());
        // The Network Repository writes the banner with one percent sign.
        let banner = start.strip_prefix("%%").or(start.strip_prefix('%')).and_then(|rest| rest.get(..12));
        if banner.is_some_and(|banner| banner.eq_ignore_ascii_case("MatrixMarket")) || name.ends_with(".mtx") {
            Ok(Content::Market(with_line_feeds(&text).into_owned()))
        } else if name.ends_with(".hgr") {
            Ok(Content::Hmetis(with_line_feeds(&text).into_owned()))
        } else if arff::is_arff(&text) {
            Ok(Content::DataFrame(DataFrame::of_arff(&with_line_feeds(&text), &self.name, context)?.into()))
        } else {
            Ok(Content::Text(text))
        }
    }
}

/// For a Parquet or Feather file, the message that points the user to the Python package.
pub(super) fn python_only_message(bytes: &[u8]) -> Option<String> {
    let (format, reader) = match bytes {
        [b'P', b'A', b'R', b'1', .., b'P', b'A', b'R', b'1'] | [b'P', b'A', b'R', b'1', 0x15, ..] => {
            ("Parquet", "read_parquet")
        }
        [b'A', b'R', b'R', b'O', b'W', b'1', 0, ..] => ("Feather", "read_feather"),
        _ => return None,
    };
    Some(format!(
        "is a {format} file, which only the Python package takes: signwalk.split(pandas.{reader}(path), parts=2)"
    ))
}

/// Converts all line ends to `\n`, including the `\r\r\n` of a file that was converted for Windows twice.
pub(super) fn with_line_feeds(text: &str) -> Cow<'_, str> {
    if !text.contains('\r') {
        return text.into();
    }
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into()
}

/// Decodes a file's text, and records its encoding in the context.
pub(super) fn decoded(bytes: Vec<u8>, name: &str, context: &mut Context) -> Result<String> {
    let asked = context.reading.encoding.as_ref().map(|label| {
        let unknown =
            || InputError::new(Code::InvalidOption, format!("cannot be read as {label:?}: that is no known encoding"));
        Encoding::for_label(label.as_bytes()).ok_or_else(unknown)
    });
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    (context.encoding, context.has_byte_order_mark) =
        (marked.or(asked.transpose()?).or_else(|| unmarked_utf16(&bytes)), marked.is_some());
    let text = match context.encoding {
        Some(encoding) => match encoding.decode(&bytes) {
            (text, _, false) => text.into_owned(),
            _ => return Err(unreadable(format!("is not valid {} text", encoding.name()))),
        },
        None => String::from_utf8(bytes).unwrap_or_else(|error| {
            context.remarks.push(remarks::file::not_utf8(name));
            context.encoding = Some(WINDOWS_1252);
            WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned()
        }),
    };
    if text.contains('\0') {
        return Err(unreadable("is not text, nor a workbook, nor a .npy or .npz file"));
    }
    Ok(if text.contains(FILE_MARKS) { without_file_marks(&text) } else { text })
}

/// Removes byte-order marks and Ctrl-Z from the starts of lines, where concatenating files leaves them. They would hide
/// a quote or a comment there.
fn without_file_marks(text: &str) -> String {
    let text = text.trim_end_matches('\x1a');
    text.split_inclusive(['\n', '\r']).map(|line| line.trim_start_matches(FILE_MARKS)).collect()
}

/// Detects UTF-16 without a byte-order mark: ASCII characters then have a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(UTF16_SAMPLE_BYTES)].as_chunks::<2>().0;
    let mostly_zero =
        |side: usize| 2 * pairs.iter().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count() > pairs.len();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(side, _)| mostly_zero(side)).map(|(_, encoding)| encoding)
}
