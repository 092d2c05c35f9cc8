//! Normalises names, so that different spellings of one name compare equal.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

/// The name in Unicode's composed normal form (NFC).
pub(super) fn to_nfc(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) { name.into() } else { name.nfc().collect() }
}

/// A key for matching headings, which ignores case, Unicode form and separators: `Body-Weight` gives `bodyweight`.
pub(super) fn heading_key(name: &str) -> String {
    to_nfc(name).to_lowercase().replace([' ', '_', '-', '.', '#', '\n'], "")
}

/// A key for matching categories, which ignores case, Unicode form, spaces, dots and underscores. Signs stay, so `A+`
/// and `A-` differ.
pub(super) fn category_key(name: &str) -> String {
    to_nfc(name).to_lowercase().replace(['.', ' ', '_'], "")
}

/// A flag's value for a message, in quotes if a shell needs them.
pub(super) fn shell_quoted(value: &str) -> String {
    match value {
        _ if value.chars().all(|letter| letter.is_alphanumeric() || "_-./+".contains(letter)) => value.to_owned(),
        _ if value.contains(['"', '$', '`', '\\', '!']) => format!("'{}'", value.replace('\'', r"'\''")),
        _ => format!("\"{value}\""),
    }
}
