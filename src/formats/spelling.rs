//! Names that are written differently and mean the same.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

/// One spelling for names that Unicode can write in several ways.
pub(super) fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) { name.into() } else { name.nfc().collect() }
}

/// Without regard to case, to Unicode's spellings, or to what stands between its words.
pub(super) fn loosely(name: &str) -> String {
    composed(name).to_lowercase().replace([' ', '_', '-', '.', '#', '\n'], "")
}
