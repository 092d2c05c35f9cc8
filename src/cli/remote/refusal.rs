//! What a server says went wrong.

use std::fmt;

use serde::Deserialize;
use signwalk_model::excerpt;

use super::printing::one_line;

/// How much of an error's detail is shown.
const DETAIL_CHARACTERS: usize = 4000;
/// How much is shown of a reply that is not signwalk's.
const FOREIGN_CHARACTERS: usize = 200;

/// A request that was refused or got no reply, or a job that failed. Its text is printable.
#[derive(Debug, thiserror::Error)]
pub(in crate::cli) struct Refusal {
    pub code: String,
    pub detail: String,
    pub place: Option<String>,
    /// The JSON job whose field is at fault.
    file: Option<String>,
}

impl Refusal {
    pub(super) fn new(code: &str, detail: &str) -> Self {
        let detail = one_line(&excerpt(detail, DETAIL_CHARACTERS));
        Self { code: one_line(code), detail, place: None, file: None }
    }

    /// Reads a problem document. Anything else, such as a proxy's page, is quoted.
    pub(super) fn of_reply(status: u16, body: &str) -> Self {
        #[derive(Deserialize)]
        struct Problem {
            code: String,
            detail: String,
            place: Option<String>,
        }
        match serde_json::from_str(body) {
            Ok(Problem { code, detail, place }) => {
                Self { place: place.as_deref().map(one_line), ..Self::new(&code, &detail) }
            }
            Err(_) => {
                let text = excerpt(body.trim(), FOREIGN_CHARACTERS);
                Self::unexpected(&format!("it has the status {status} and says \"{text}\""))
            }
        }
    }

    pub(super) fn unexpected(cause: &str) -> Self {
        Self::new("unexpected_reply", &format!("the reply is not one of signwalk's, so check --url: {cause}"))
    }

    /// Adds a sentence of the command's own.
    pub(super) fn advising(self, advice: &str) -> Self {
        Self { detail: format!("{}. {advice}", self.detail.trim_end_matches('.')), ..self }
    }

    /// Names the JSON job that was sent, if the fault is in a part of it that only the file can have set.
    pub(super) fn in_file(self, name: &str) -> Self {
        let is_in_problem = self.place.as_ref().is_some_and(|place| place.starts_with("problem"));
        let file = (is_in_problem || self.code == "invalid_json").then(|| name.to_owned());
        Self { file, ..self }
    }

    /// Whether the fields that it names are a JSON job's, and not flags.
    pub fn is_in_file(&self) -> bool {
        self.file.is_some()
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match &self.file {
            Some(file) => write!(formatter, "{file}: {}", self.detail),
            None => formatter.write_str(&self.detail),
        }
    }
}
