//! Admitting a job's webhook, and announcing a job again.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use signwalk_model::{self as model, InputError};
use url::{ParseError, Position, Url};

use super::Shared;
use super::error::{ApiError, Code};
use super::extract::{NoParams, OwnJob, Params};
use crate::service::config::Config;
use crate::service::store::{JobRecord, NewWebhook};

/// The longest URL, once its special characters are escaped.
const MAX_URL_BYTES: usize = 2000;

/// The webhook as it is stored, if the service may call it for this owner. No refusal quotes more of the URL than its
/// host, since the rest can hold a token.
pub(super) fn admit(text: &str, owner: &str, config: &Config) -> Result<NewWebhook, ApiError> {
    let wrong = |cause: String| Err(InputError::new(model::Code::InvalidOption, cause).at("webhook").into());
    let url = match Url::parse(text) {
        Err(ParseError::RelativeUrlWithoutBase) => return wrong("must start with https:// or http://".into()),
        Err(error) => return wrong(format!("is not a URL: {error}")),
        Ok(url) if !["http", "https"].contains(&url.scheme()) => {
            return wrong("must start with https:// or http://".into());
        }
        Ok(url) if !url.username().is_empty() || url.password().is_some() => {
            return wrong("may not hold a user name or a password; the receiver checks the signature instead".into());
        }
        Ok(url) if url.as_str().len() > MAX_URL_BYTES => {
            return wrong(format!("is longer than {MAX_URL_BYTES} characters"));
        }
        Ok(url) => url,
    };
    let refuse = |detail: String| Err(ApiError::new(Code::WebhookNotAllowed, detail).at("webhook"));
    if !config.allows_webhook(&url) {
        let host = &url[Position::BeforeHost..Position::AfterPort];
        return refuse(format!("webhook names the host {host}, which is not among the setting webhook_hosts"));
    }
    if config.webhook_keys(owner).is_empty() {
        return refuse("webhook cannot be signed, because the setting webhook_secret is empty".into());
    }
    Ok(NewWebhook {
        url: url[..Position::AfterQuery].to_owned(),
        origin: url[..Position::AfterPort].to_owned(),
        receiver: url[..Position::AfterPath].to_owned(),
    })
}

/// Announce a job again
///
/// Sends an ended job's webhook once more, with the same `webhook-id` and all of its retries.
#[utoipa::path(post, path = "/v1/jobs/{id}/webhook", tag = "jobs", responses(
    (status = 202, description = "The job", body = JobRecord),
    (status = 409, description = "`no_webhook` or `job_not_ended`"),
    (status = 422, description = "`webhook_not_allowed`"),
))]
pub(super) async fn announce(
    State(service): Shared,
    _: Params<NoParams>,
    OwnJob(JobRecord { id, owner, status, webhook, .. }): OwnJob,
) -> Result<(StatusCode, Json<JobRecord>), ApiError> {
    let webhook = webhook.ok_or_else(|| ApiError::new(Code::NoWebhook, format!("job {id} has no webhook")))?;
    if !status.has_ended() {
        return Err(ApiError::new(Code::JobNotEnded, format!("job {id} has not ended, and is announced when it does")));
    }
    admit(&webhook.url, &owner, &service.config)?;
    service.store.announce_again(id).await?;
    Ok((StatusCode::ACCEPTED, Json(service.store.job(id).await?.ok_or_else(|| ApiError::no_job(id))?)))
}
