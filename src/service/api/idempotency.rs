//! The header that makes a submission safe to repeat.

use axum::extract::FromRequestParts;
use axum::http::HeaderName;
use axum::http::request::Parts;
use sha2::{Digest, Sha256};

use super::error::{ApiError, Code};

/// Says whether a 202 is for a job that an earlier request made.
pub(super) const REPLAYED: HeaderName = HeaderName::from_static("idempotency-replayed");

/// The longest `Idempotency-Key` that is accepted.
const MAX_KEY_BYTES: usize = 255;

pub(super) fn body_digest(body: &[u8]) -> String {
    hexadecimal(Sha256::new_with_prefix(body))
}

pub(super) fn hexadecimal(hash: Sha256) -> String {
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(super) struct IdempotencyKey(pub Option<String>);

impl<S: Send + Sync> FromRequestParts<S> for IdempotencyKey {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, ApiError> {
        let Some(value) = parts.headers.get("idempotency-key") else { return Ok(Self(None)) };
        let key = value.to_str().ok().filter(|key| (1..=MAX_KEY_BYTES).contains(&key.len()));
        key.map(|key| Self(Some(key.to_owned()))).ok_or_else(|| {
            let detail = format!("Idempotency-Key must be 1 to {MAX_KEY_BYTES} printable ASCII characters");
            ApiError::new(Code::InvalidHeader, detail)
        })
    }
}
