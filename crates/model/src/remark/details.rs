//! The remarks that come with a job: their sentences in `remarks`, and the rest of each in `remark_details`.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Remark, RemarkLevel, Subject, first_few};
use crate::error::{Code, InputError, counted, excerpt};

// Remarks are repeated in every poll and in the result, so they must stay few and short.
const MAX_REMARKS: usize = 40;
const MAX_MESSAGE_CHARACTERS: usize = 400;
const MAX_NAME_CHARACTERS: usize = 300;
const MAX_CODE_CHARACTERS: usize = 60;

/// All of a remark but its sentence.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct RemarkDetails {
    /// One of the service's codes, or your own.
    #[schema(pattern = "^[a-z][a-z0-9_]*$", max_length = 60)]
    code: String,
    level: RemarkLevel,
    #[serde(default, skip_serializing_if = "Subject::is_empty")]
    subject: Subject,
}

impl From<&Remark> for RemarkDetails {
    fn from(remark: &Remark) -> Self {
        Self { code: remark.code.clone(), level: remark.level, subject: remark.subject.clone() }
    }
}

impl RemarkDetails {
    fn check(&self) -> Result<(), InputError> {
        let is_snake_case = self.code.starts_with(|letter: char| letter.is_ascii_lowercase())
            && self.code.chars().all(|letter| matches!(letter, 'a'..='z' | '0'..='9' | '_'));
        if is_snake_case && self.code.len() <= MAX_CODE_CHARACTERS {
            return Ok(());
        }
        let cause = format!(
            "must be a name in snake_case of at most {MAX_CODE_CHARACTERS} characters, but is {:?}",
            excerpt(&self.code, 40)
        );
        Err(InputError::new(Code::WrongType, cause).at("code"))
    }

    fn into_remark(self, message: String) -> Remark {
        let Subject { file, rows, columns, parts, edges, weightings, option } = self.subject;
        let name = |name: String| shortened(&name, MAX_NAME_CHARACTERS);
        let subject = Subject {
            file: file.map(name),
            rows: first_few(rows),
            columns: first_few(columns.into_iter().map(name)),
            parts: first_few(parts),
            edges: first_few(edges),
            weightings: first_few(weightings),
            option: option.map(name),
        };
        Remark { code: self.code, level: self.level, subject, message }
    }
}

/// Joins a job's `remarks` to its `remark_details`, and cuts them to size.
pub(crate) fn given_remarks(
    messages: Vec<String>,
    details: Option<Vec<RemarkDetails>>,
) -> Result<Vec<Remark>, InputError> {
    let count = messages.len();
    let messages = messages.iter().take(MAX_REMARKS).map(|message| shortened(message, MAX_MESSAGE_CHARACTERS));
    let Some(details) = details else { return Ok(messages.map(Remark::from_text).collect()) };
    for (at, each) in details.iter().enumerate() {
        each.check().map_err(|error| error.at(format_args!("remark_details[{at}]")))?;
    }
    // A client that knows only `remarks` may take those out of a job that it was given, and send the rest.
    if count > 0 && details.len() != count {
        let (details, remarks) = (counted(details.len(), "entry", "entries"), counted(count, "remark", "remarks"));
        return Err(InputError::new(Code::Ragged, format!("has {details} for {remarks}")).at("remark_details"));
    }
    Ok(details.into_iter().zip(messages).map(|(details, message)| details.into_remark(message)).collect())
}

/// PostgreSQL cannot store a NUL.
fn shortened(text: &str, characters: usize) -> String {
    excerpt(&text.replace('\0', ""), characters)
}
