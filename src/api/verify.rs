//! Checking a result against its problem.

use axum::Json;
use serde::Serialize;
use serde::de::MapAccess;

use super::error::ApiError;
use super::extract::Upload;
use crate::Solution;
use crate::problem::json::{Field, Fields, ProblemFields, read_document};
use crate::problem::{Code, InputError};

#[derive(Default)]
struct Request {
    problem: Option<ProblemFields>,
    result: Option<Solution>,
}

impl Fields for Request {
    const NAMES: &[&str] = &["problem", "result"];

    fn read<'de, A: MapAccess<'de>>(&mut self, name: &'static str, field: Field<'_, A>) -> Result<(), A::Error> {
        match name {
            "problem" => self.problem = Some(field.object()?),
            _ => self.result = field.value(Code::WrongType)?,
        }
        Ok(())
    }
}

#[derive(Serialize)]
pub(super) struct Verdict {
    valid: bool,
    code: Option<&'static str>,
    reason: Option<String>,
}

pub(super) async fn verify(Upload(body): Upload) -> Result<Json<Verdict>, ApiError> {
    Ok(Json(tokio::task::spawn_blocking(move || judge(&body)).await.map_err(ApiError::internal)??))
}

fn judge(body: &[u8]) -> Result<Verdict, InputError> {
    let Request { problem, result } = read_document(body)?;
    let missing = || InputError::new(Code::MissingField, "is missing");
    let result = result.ok_or_else(|| missing().at("result"))?;
    let problem = problem.ok_or_else(missing).and_then(ProblemFields::validate).map_err(|error| error.at("problem"))?;
    Ok(match crate::verify(&problem, &result) {
        Ok(()) => Verdict { valid: true, code: None, reason: None },
        Err(rejection) => Verdict { valid: false, code: Some(rejection.code()), reason: Some(rejection.to_string()) },
    })
}
