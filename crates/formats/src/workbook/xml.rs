//! What the readers of a workbook's XML share. Elements and attributes go by their local names, whatever their prefix.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8};
use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use super::damaged;
use crate::Result;

/// How much of a part is searched for its XML declaration.
pub(super) const DECLARATION_BYTES: usize = 128;

pub(super) fn decoded(bytes: Vec<u8>) -> Result<String> {
    let (encoding, mark) = encoding_of(&bytes);
    if encoding == UTF_8 && mark == 0 {
        return String::from_utf8(bytes).map_err(damaged);
    }
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
    text.map(Cow::into_owned).ok_or_else(|| damaged(format_args!("a part is not valid {}", encoding.name())))
}

/// A part's encoding, from its byte-order mark or else its declaration, and the length of that mark.
pub(super) fn encoding_of(bytes: &[u8]) -> (&'static Encoding, usize) {
    let declared = || {
        let start = String::from_utf8_lossy(&bytes[..bytes.len().min(DECLARATION_BYTES)]);
        let declaration = start.strip_prefix("<?xml")?.split_once("?>")?.0;
        let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
        // What could be read as ASCII is not UTF-16, whatever it says.
        Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.is_ascii_compatible())
    };
    Encoding::for_bom(bytes).unwrap_or_else(|| (declared().unwrap_or(UTF_8), 0))
}

/// The values of all the attributes with this name.
pub(super) fn attributes<'a>(tag: &'a BytesStart, name: &str) -> impl Iterator<Item = Cow<'a, str>> {
    let mut all = tag.attributes();
    // Looking for repeated names would cost the square of their number.
    all.with_checks(false);
    let named =
        all.map_while(|attribute| attribute.ok()).filter(move |attribute| attribute.key.local_name().as_ref() == name);
    named.filter_map(|attribute| attribute.normalized_value(XmlVersion::Implicit1_0).ok())
}

pub(super) fn attribute<'a>(tag: &'a BytesStart, name: &str) -> Option<Cow<'a, str>> {
    attributes(tag, name).next()
}

/// The elements' opening tags, as far as the text is well formed.
pub(super) fn tags(text: &str) -> impl Iterator<Item = BytesStart<'_>> {
    let mut reader = quick_xml::Reader::from_str(text);
    reader.config_mut().check_end_names = false;
    std::iter::from_fn(move || {
        loop {
            match reader.read_event().ok()? {
                Event::Start(tag) | Event::Empty(tag) => return Some(tag),
                Event::Eof => return None,
                _ => {}
            }
        }
    })
    .fuse()
}

pub(super) fn is_named(tag: &BytesStart, name: &str) -> bool {
    tag.local_name().as_ref() == name
}
