//! The header that makes a submission safe to repeat.

use std::io;

use axum::extract::FromRequestParts;
use axum::http::HeaderName;
use axum::http::request::Parts;
use sha2::{Digest, Sha256};

use super::error::{ApiError, Code};
use crate::formats::Packed;
use crate::model::InputError;

/// Says whether a 202 is for a job that an earlier request made.
pub(super) const REPLAYED: HeaderName = HeaderName::from_static("idempotency-replayed");

const MAX_KEY_BYTES: usize = 255;

pub(super) fn body_digest(body: &[u8]) -> String {
    hexadecimal(Sha256::new_with_prefix(body))
}

/// That of a packed job's JSON.
pub(super) fn json_digest(packed: &[u8]) -> Result<String, InputError> {
    struct Hashing(Sha256);
    impl io::Write for Hashing {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.update(bytes);
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let mut hashing = Hashing(Sha256::new());
    let _ = Packed::open(packed)?.write_json(&mut hashing);
    Ok(hexadecimal(hashing.0))
}

fn hexadecimal(hash: Sha256) -> String {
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
