//! What a file that was sent as a JSON job may be instead.

use crate::graphs::declared_layout;
use crate::reading::Layout;
use crate::source::{Content, for_data_frames};
use crate::text::number::is_number;
use crate::text::words::names_an_end;
use crate::workbook::Book;
use crate::{Context, File, Reading};

/// So much of a text is looked at.
const SAMPLE_BYTES: usize = 1 << 16;

pub enum Advice {
    /// The layouts that suit it, the likeliest first.
    Layouts(&'static [Layout]),
    /// What it is, and how it can be read, as the rest of a sentence.
    Other(String),
}

impl Advice {
    /// `None` if it was meant for JSON.
    pub fn on(name: &str, bytes: &[u8]) -> Option<Self> {
        use Layout::{Adjacency, Edges, Incidence, Labels, Matrices, Table, Vectors};
        let mut letters = bytes.iter().filter(|byte| byte.is_ascii_graphic());
        if letters.next().is_none_or(|first| b"{[".contains(first)) || name.ends_with(".json") {
            return None;
        }
        if let Some(advice) = for_data_frames(bytes) {
            return Some(Self::Other(advice));
        }
        if Book::recognised(bytes).is_some() || name.ends_with(".csv.gz") {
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
                text.into_sheet(name, &mut context).map(|sheet| Content::Sheet(sheet.into()))
            }
            other => other,
        };
        Some(Self::Layouts(match content {
            Ok(Content::Npy(_)) => &[Vectors, Matrices, Incidence, Adjacency],
            Ok(Content::Npz(_) | Content::Market(_) | Content::Hmetis(_)) => &[Incidence, Labels, Adjacency, Vectors],
            Ok(Content::Sheet(sheet))
                if sheet.named_ends().is_some()
                    || sheet.header.as_ref().is_some_and(|names| names_an_end(&names[0])) =>
            {
                &[Edges, Table]
            }
            Ok(Content::Sheet(sheet))
                if sheet.header.is_none() && (0..sheet.width()).all(|at| is_number(sheet.cell(0, at))) =>
            {
                &[Vectors, Table, Edges, Incidence]
            }
            Ok(Content::Sheet(_) | Content::Text(_)) => &[Table, Vectors, Edges],
            Err(_) if bytes.contains(&b'\n') => &[Table, Vectors, Edges],
            Err(_) => return None,
        }))
    }
}
