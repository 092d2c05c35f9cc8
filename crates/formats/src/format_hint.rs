//! Guesses what a file is when it was given as a JSON job but is not JSON.
//!
//! The error message can then suggest the `layout` to read it with. Workbooks, arrays and graph files are known by
//! their first bytes or their names. For other text, the first lines are parsed as a table: a header such as `from,to`
//! suggests a list of edges, and a first row of numbers suggests vectors.

use crate::graphs::declared_layout;
use crate::reading::Layout;
use crate::source::{Content, python_only_message};
use crate::text::number::is_number;
use crate::text::words::names_an_end;
use crate::workbook::WorkbookFormat;
use crate::{Context, File, Reading};

/// How much of the start of a text is parsed. Raising it makes the guess slower and better informed.
const SAMPLE_BYTES: usize = 1 << 16;

/// What to tell a user whose file is not a JSON job.
pub enum FormatHint {
    /// The layouts that suit the file, the likeliest first.
    Layouts(&'static [Layout]),
    /// What the file is and how to read it, as a sentence that lacks its subject: "is a Parquet file, which …".
    Other(String),
}

impl FormatHint {
    /// Looks at a file's name and content. Returns `None` if the file seems to be meant as JSON, or is unrecognisable.
    pub fn on(name: &str, bytes: &[u8]) -> Option<Self> {
        use Layout::{Adjacency, Edges, Incidence, Labels, Matrices, Table, Vectors};
        let mut letters = bytes.iter().filter(|byte| byte.is_ascii_graphic());
        if letters.next().is_none_or(|first| b"{[".contains(first)) || name.ends_with(".json") {
            return None;
        }
        if let Some(advice) = python_only_message(bytes) {
            return Some(Self::Other(advice));
        }
        if WorkbookFormat::recognised(bytes).is_some() || name.ends_with(".csv.gz") {
            return Some(Self::Layouts(&[Table]));
        }
        let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
        let whole_lines = sample.iter().rposition(|&byte| byte == b'\n').filter(|_| bytes.len() > SAMPLE_BYTES);
        let file = File { name: name.to_owned(), bytes: sample[..whole_lines.unwrap_or(sample.len())].to_vec() };
        let reading = Reading { layout: Some(Table), ..Reading::default() };
        if declared_layout(std::slice::from_ref(&file)).is_some() {
            return Some(Self::Layouts(&[Edges]));
        }
        let mut context = Context::new(&reading, 16 * SAMPLE_BYTES).ok()?;
        let content = match file.content(&mut context) {
            Ok(text @ Content::Text(_)) => {
                text.into_frame(name, &mut context).map(|frame| Content::DataFrame(frame.into()))
            }
            other => other,
        };
        Some(Self::Layouts(match content {
            Ok(Content::Npy(_)) => &[Vectors, Matrices, Incidence, Adjacency],
            Ok(Content::Npz(_) | Content::Market(_) | Content::Hmetis(_)) => &[Incidence, Labels, Adjacency, Vectors],
            Ok(Content::DataFrame(frame))
                if frame.named_ends().is_some()
                    || frame.header.as_ref().is_some_and(|names| names_an_end(&names[0])) =>
            {
                &[Edges, Table]
            }
            Ok(Content::DataFrame(frame))
                if frame.header.is_none() && (0..frame.width()).all(|at| is_number(frame.cell(0, at))) =>
            {
                &[Vectors, Table, Edges, Incidence]
            }
            Ok(Content::DataFrame(_) | Content::Text(_)) => &[Table, Vectors, Edges],
            Err(_) if bytes.contains(&b'\n') => &[Table, Vectors, Edges],
            Err(_) => return None,
        }))
    }
}
