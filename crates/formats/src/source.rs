//! A file's bytes: unpacked, recognised, and decoded where they are text.

use std::borrow::Cow;
use std::io::Read;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;
use signwalk_model::{Code, InputError};

use crate::text::{FILE_MARKS, Sheet, arff};
use crate::workbook::{self, Book};
use crate::{Context, Result, remarks, unreadable};

#[derive(Clone)]
pub struct File {
    pub name: String,
    pub bytes: Vec<u8>,
}

pub(super) enum Content {
    Npy(Vec<u8>),
    Npz(Vec<u8>),
    Market(String),
    Hmetis(String),
    /// Delimited text, or a graph in a format of its own.
    Text(String),
    /// Of a workbook, or of an ARFF file.
    Sheet(Box<Sheet>),
}

impl Content {
    pub fn into_sheet(self, file: &str, context: &mut Context) -> Result<Sheet> {
        match self {
            Self::Text(text) => Sheet::parse(&text, file, context),
            Self::Sheet(sheet) => Ok(*sheet),
            _ => Err(unreadable(
                "is not delimited text or a workbook, which this layout takes; for a matrix, set `layout` to vectors or adjacency",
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
    pub fn is_workbook(&self) -> bool {
        Book::recognised(&self.bytes).is_some()
    }

    pub(super) fn sheet(self, context: &mut Context) -> Result<Sheet> {
        let name = self.name.clone();
        self.content(context)?.into_sheet(&name, context)
    }

    /// Formats are known by their first bytes. Only hMETIS has none to show, and goes by the name.
    pub(super) fn content(self, context: &mut Context) -> Result<Content> {
        let bytes = without_gzip(self.bytes, context.limit)?;
        if bytes.starts_with(b"\x93NUMPY") {
            return Ok(Content::Npy(bytes));
        }
        if let Some(book) = Book::recognised(&bytes) {
            return Ok(Content::Sheet(workbook::read(book, &bytes, &self.name, context)?.into()));
        }
        if context.reading.sheet.is_some() {
            return Err(InputError::new(Code::InvalidOption, "is no workbook, so it has no `sheet`"));
        }
        if let Some(advice) = for_data_frames(&bytes) {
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
            Ok(Content::Sheet(Sheet::of_arff(&with_line_feeds(&text), &self.name, context)?.into()))
        } else {
            Ok(Content::Text(text))
        }
    }
}

/// The way in for a format that only data frames read.
pub(super) fn for_data_frames(bytes: &[u8]) -> Option<String> {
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

/// A file that was converted for Windows twice ends its lines in two carriage returns and a line feed.
pub(super) fn with_line_feeds(text: &str) -> Cow<'_, str> {
    if !text.contains('\r') {
        return text.into();
    }
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into()
}

/// The text. The context is told its encoding.
pub(super) fn decoded(bytes: Vec<u8>, name: &str, context: &mut Context) -> Result<String> {
    let asked = context.reading.encoding.as_ref().map(|label| {
        let unknown =
            || InputError::new(Code::InvalidOption, format!("cannot be read as {label:?}: that is no known encoding"));
        Encoding::for_label(label.as_bytes()).ok_or_else(unknown)
    });
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    (context.encoding, context.has_mark) =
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

/// Files that were joined have such marks at the start of a line, where they would hide a quote or a comment.
fn without_file_marks(text: &str) -> String {
    let text = text.trim_end_matches('\x1a');
    text.split_inclusive(['\n', '\r']).map(|line| line.trim_start_matches(FILE_MARKS)).collect()
}

/// Digits and delimiters in UTF-16 have a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(4096)].as_chunks::<2>().0;
    let mostly_zero =
        |side: usize| 2 * pairs.iter().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count() > pairs.len();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(side, _)| mostly_zero(side)).map(|(_, encoding)| encoding)
}
