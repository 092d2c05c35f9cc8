//! Recognising an upload that is sent again with its `Idempotency-Key`.
//!
//! The key is stored with a digest of the form, not of the job that was read from it, so a retry is recognised even
//! after an upgrade has changed the readers.

use futures_util::TryStreamExt;
use sha2::{Digest, Sha256};
use signwalk_solver::Handling;

use super::error::ApiError;
use super::idempotency::hexadecimal;
use super::limiter::reading_seconds;
use super::multipart::Files;
use super::{Service, old_uploads};
use crate::service::store::JobRecord;

/// Marks the digest of a form. JSON bodies, and uploads to the first two releases, have a digest of the job's bytes.
const FORM_PREFIX: &str = "form:";
/// How many parses of the files and the stored job to allow time for when they are compared. Raising it abandons a
/// stuck comparison later.
const MAX_READINGS: f64 = 5.0;

/// A digest of a form's content: its files in order, with their names, and its fields. The boundary, the order of
/// different fields and blank fields do not count. Databases keep this digest, so it never changes.
pub(super) fn form_digest(form: &Files) -> String {
    let mut hash = Sha256::new();
    let mut add = |pieces: [&[u8]; 3]| {
        for piece in pieces {
            hash.update((piece.len() as u64).to_le_bytes());
            hash.update(piece);
        }
    };
    for (name, bytes) in &form.files {
        add([b"file", name.as_bytes(), bytes]);
    }
    let mut options = form.options.clone();
    options.sort_all_objects();
    let mut fields = form.fields.clone();
    fields.extend(form.name.clone().map(|name| ("name".to_owned(), name)));
    fields.push(("options".to_owned(), options.to_string()));
    // Only what is given counts, so a form without these has the digest that it always had.
    let Handling { metadata, priority, webhook } = &form.handling;
    fields.extend(metadata.iter().map(|(key, value)| (format!("metadata.{key}"), value.clone())));
    fields.extend((*priority != 0).then(|| ("priority".to_owned(), priority.to_string())));
    fields.extend(webhook.clone().map(|url| ("webhook".to_owned(), url)));
    fields.sort_by(|a, b| a.0.cmp(&b.0));
    for (name, value) in &fields {
        add([b"field", name.as_bytes(), value.as_bytes()]);
    }
    format!("{FORM_PREFIX}{}", hexadecimal(hash))
}

/// The job that this form made when it was sent before with `key`. It is found without today's reading of the files,
/// which may differ from the one that made the job, or refuse them.
pub(super) async fn job_of_form(
    service: &Service,
    owner: &str,
    (key, digest): &(String, String),
    form: &Files,
) -> Result<Option<JobRecord>, ApiError> {
    let Some((job, stored_digest)) = service.store.job_with_key(owner, key).await? else { return Ok(None) };
    if stored_digest.starts_with(FORM_PREFIX) {
        return Ok((stored_digest == *digest).then_some(job));
    }
    // The releases that kept no digest of the form took none of these fields.
    if form.handling != Handling::default() {
        return Ok(None);
    }
    // The stored job may be large whatever the form's size, so it is loaded only under a permit for large work.
    let permit = service.capacity.large_parses.acquire().await?;
    let stored: Vec<u8> = service.store.input(job.id).try_concat().await?;
    let (form, stored_form, limit) = (form.clone(), job.input_form, service.config.max_body_bytes() as usize);
    let is_repeat = move || old_uploads::is_repeat(&form, &stored, stored_form, limit);
    Ok(permit.run(MAX_READINGS * reading_seconds(limit), is_repeat).await?.then_some(job))
}
