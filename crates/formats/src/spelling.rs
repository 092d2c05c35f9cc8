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

/// What is left of a name without its case, its spaces, its dots and its underscores. Signs stay, as in `A+` and `A-`.
pub(super) fn plainly(name: &str) -> String {
    composed(name).to_lowercase().replace(['.', ' ', '_'], "")
}

/// A flag's value for a message, in quotes if a shell needs them.
pub(super) fn for_a_shell(value: &str) -> String {
    match value {
        _ if value.chars().all(|letter| letter.is_alphanumeric() || "_-./+".contains(letter)) => value.to_owned(),
        _ if value.contains(['"', '$', '`', '\\', '!']) => format!("'{}'", value.replace('\'', r"'\''")),
        _ => format!("\"{value}\""),
    }
}
