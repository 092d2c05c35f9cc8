//! The place and cause of a fault, carried past serde, whose errors hold only text.

use std::fmt::Display;

use serde::de;
use serde_json::error::Category;

use crate::error::{Code, InputError, excerpt, joined};

/// The types that serde's messages name, and what a user is told in their place.
const NUMBER_TYPES: [(&str, &str); 4] = [
    ("i64", "expected a whole number"),
    ("u64", "expected a whole number, 0 or more"),
    ("usize", "expected a whole number, 0 or more"),
    ("f64", "expected a number"),
];

/// The cause of a fault and the path to it. It is filled in while an error unwinds, so that good input pays nothing for
/// it.
#[derive(Default)]
pub(super) struct ErrorContext {
    place: String,
    fault: Option<InputError>,
    /// The code for a value that serde itself refuses, if not `wrong_type`.
    pub refusal: Option<Code>,
}

impl ErrorContext {
    /// Keeps `fault`, and returns an error that stops the parser.
    #[cold]
    pub fn fail<E: de::Error>(&mut self, fault: InputError) -> E {
        self.fault = Some(fault);
        E::custom("refused")
    }

    /// Notes that the fault lies within `outer`.
    #[cold]
    pub fn within(&mut self, outer: impl Display) {
        self.place = joined(outer, &self.place);
    }

    /// Combines the parser's `error` on the text `json` with what was recorded here.
    pub fn into_error(self, error: &serde_json::Error, json: &[u8]) -> InputError {
        let in_plain_words = |text: String, (name, words)| text.replace(&format!("expected {name}"), words);
        let message = excerpt(&NUMBER_TYPES.into_iter().fold(error.to_string(), in_plain_words), 300);
        let fault = match (self.fault, error.classify()) {
            (Some(fault), _) => fault,
            (None, Category::Data) if message.starts_with("unknown field") => {
                InputError::new(Code::UnknownField, format!("is not allowed: {message}"))
            }
            (None, Category::Data) => {
                InputError::new(self.refusal.unwrap_or(Code::WrongType), format!("is not valid: {message}"))
            }
            (None, _) => match non_finite_token(error, json) {
                Some(token) => InputError::new(Code::NotFinite, format!("is not finite: it is {}", excerpt(token, 40))),
                // serde_json calls it a syntax error when a number or a list stands for an enum.
                None if self.refusal == Some(Code::InvalidOption) && is_json(json) => {
                    InputError::new(Code::InvalidOption, "must be a string that names one of its choices")
                }
                None if str::from_utf8(json).is_err_and(|error| error.error_len().is_some()) => {
                    InputError::new(Code::InvalidJson, format!("is not valid JSON: {message}; save the input as UTF-8"))
                }
                None => InputError::new(Code::InvalidJson, format!("is not valid JSON: {message}")),
            },
        };
        fault.at(self.place)
    }
}

fn is_json(json: &[u8]) -> bool {
    serde_json::from_slice::<de::IgnoredAny>(json).is_ok()
}

/// Returns the word at which the parser stopped, if that is a number such as `NaN`, `-Infinity` or `1e999`.
fn non_finite_token<'a>(error: &serde_json::Error, json: &'a [u8]) -> Option<&'a str> {
    let line = json.split(|&byte| byte == b'\n').nth(error.line().checked_sub(1)?)?;
    let (before, after) = line.split_at_checked(error.column().checked_sub(1)?)?;
    let in_word = |byte: &&u8| byte.is_ascii_alphanumeric() || b"+-.".contains(byte);
    let start = before.len() - before.iter().rev().take_while(in_word).count();
    let end = before.len() + after.iter().take_while(in_word).count();
    let token = str::from_utf8(&line[start..end]).ok()?;
    token.parse::<f64>().is_ok_and(|value| !value.is_finite()).then_some(token)
}
