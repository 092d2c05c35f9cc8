//! A job, as a server describes it.

use serde::Deserialize;
use serde_json::Value;
use uuid::Uuid;

use super::refusal::Refusal;

/// The whole document is kept, so that an older server may lack fields and a newer one may have more.
#[derive(Deserialize)]
#[serde(try_from = "Value")]
pub(super) struct Record {
    pub id: Uuid,
    pub fields: Value,
}

impl TryFrom<Value> for Record {
    type Error = &'static str;

    fn try_from(fields: Value) -> Result<Self, Self::Error> {
        let id = fields["id"].as_str().and_then(|id| id.parse().ok()).filter(|_| fields["status"].is_string());
        Ok(Self { id: id.ok_or("a job needs an id and a status")?, fields })
    }
}

impl Record {
    /// A field's text, which is empty if it has none.
    pub fn text(&self, field: &str) -> &str {
        self.fields[field].as_str().unwrap_or_default()
    }

    pub fn status(&self) -> &str {
        self.text("status")
    }

    pub fn has_ended(&self) -> bool {
        !matches!(self.status(), "queued" | "running")
    }

    /// `None` for a job of an earlier release that does not say.
    pub fn is_table(&self) -> Option<bool> {
        self.fields["table"].as_bool()
    }

    /// The error of a job that failed.
    pub fn failure(&self) -> Option<Refusal> {
        let part = |name: &str, usual| self.fields["error"][name].as_str().unwrap_or(usual);
        let (code, detail) = (part("code", "internal"), part("detail", "the server gives no cause"));
        (self.status() == "failed").then(|| Refusal::new(code, &format!("job {} failed ({code}): {detail}", self.id)))
    }
}

/// Parses an argument. Since it is a UUID, it cannot lead to another route.
pub(super) fn job_id(text: &str) -> Result<Uuid, &'static str> {
    text.trim().parse().map_err(|_| "a job's id is a UUID, as `signwalk submit` and `signwalk jobs list` print it")
}
