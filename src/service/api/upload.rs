//! Reading a request's body within the limits on its size, its time and the memory of all bodies together.
//!
//! A small body is read at once. A large one first reserves its size from `upload_memory_mb`, and may wait for that.

use std::io::{self, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::body::{BodyDataStream, Bytes};
use axum::extract::{FromRequest, Request};
use axum::http::{HeaderMap, header};
use flate2::write::MultiGzDecoder;
use futures_util::TryStreamExt;
use signwalk_formats::Form;
use tokio::sync::OwnedSemaphorePermit;

use super::Service;
use super::error::{ApiError, Code};
use super::limiter::reading_seconds;

/// A body up to this size, decompressed, needs no share of the upload memory, and so never waits for a larger one.
/// Raising it lets more memory go uncounted.
const SMALL_BYTES: u64 = 256 << 10;

/// A request's whole body, decompressed. Its content type is ignored, since `curl -d` sends JSON as a form.
pub(super) struct Upload {
    pub bytes: Vec<u8>,
    pub form: Form,
    /// A large body's share of `upload_memory_mb`.
    share: Option<OwnedSemaphorePermit>,
}

impl Upload {
    pub fn is_large(&self) -> bool {
        self.share.is_some()
    }

    /// Reserves the memory of the largest body, for a small one that decompresses to much more.
    pub async fn enlarge(&mut self, service: &Service) -> Result<(), ApiError> {
        let max_bytes = service.config.max_body_bytes().div_ceil(1 << 20) as u32;
        self.share = Some(service.capacity.large_bodies.reserve(max_bytes).await?);
        Ok(())
    }

    /// Replaces the body by the packed job that was made from it, and keeps its share of memory.
    pub fn holding(self, packed: Vec<u8>) -> Self {
        Self { bytes: packed, form: Form::Packed, ..self }
    }

    /// Reads the bytes off the async threads, in the limiter for their size, and hands them back.
    pub async fn parse<T: Send + 'static>(
        self,
        service: &Service,
        read: impl FnOnce(&[u8]) -> T + Send + 'static,
    ) -> Result<(T, Self), ApiError> {
        let limiter = if self.is_large() { &service.capacity.large_parses } else { &service.capacity.small_parses };
        limiter
            .run(reading_seconds(self.bytes.len() * self.form.growth() as usize), move || (read(&self.bytes), self))
            .await
    }
}

impl FromRequest<Arc<Service>> for Upload {
    type Rejection = ApiError;

    async fn from_request(request: Request, service: &Arc<Service>) -> Result<Self, ApiError> {
        let compressed = is_compressed(request.headers())?;
        let declared =
            request.headers().get(header::CONTENT_LENGTH).and_then(|value| value.to_str().ok()?.parse().ok());
        let mut receiver = Receiver {
            service,
            chunks: request.into_body().into_data_stream(),
            time_left: service.config.body_timeout(),
            received: 0,
            max_bytes: declared.filter(|_| !compressed).unwrap_or(service.config.max_body_bytes()),
            share: None,
        };
        receiver.reserve_for(declared.unwrap_or(0)).await?;
        let bytes = if compressed { receiver.inflate().await? } else { receiver.collect().await? };
        if let Some(share) = &mut receiver.share {
            drop(share.split(share.num_permits().saturating_sub(bytes.len().div_ceil(1 << 20))));
        }
        Ok(Self { bytes, form: Form::Json, share: receiver.share })
    }
}

fn is_compressed(headers: &HeaderMap) -> Result<bool, ApiError> {
    let Some(encoding) = headers.get(header::CONTENT_ENCODING) else { return Ok(false) };
    match encoding.as_bytes().to_ascii_lowercase().as_slice() {
        b"" | b"identity" => Ok(false),
        b"gzip" | b"x-gzip" => Ok(true),
        _ => Err(ApiError::new(Code::UnsupportedEncoding, format!("Content-Encoding must be gzip, not {encoding:?}"))),
    }
}

/// Reads a body chunk by chunk, and enforces the limits as it grows.
struct Receiver<'a> {
    service: &'a Service,
    chunks: BodyDataStream,
    /// Only time spent waiting for the client counts.
    time_left: Duration,
    received: u64,
    /// The size that the body may reach.
    max_bytes: u64,
    share: Option<OwnedSemaphorePermit>,
}

impl Receiver<'_> {
    async fn collect(&mut self) -> Result<Vec<u8>, ApiError> {
        let mut bytes = Vec::new();
        while let Some(chunk) = self.next_chunk().await? {
            bytes.extend_from_slice(&chunk);
        }
        if bytes.starts_with(&[0x1f, 0x8b]) {
            return Err(ApiError::new(Code::UnsupportedEncoding, "the body is gzip: send `Content-Encoding: gzip`"));
        }
        Ok(bytes)
    }

    async fn inflate(&mut self) -> Result<Vec<u8>, ApiError> {
        let corrupt =
            |error: io::Error| ApiError::new(Code::InvalidGzip, format!("the body is not whole gzip: {error}"));
        let mut decoder = MultiGzDecoder::new(Vec::new());
        while let Some(chunk) = self.next_chunk().await? {
            let mut rest = &chunk[..];
            // One write puts out some tens of KiB at most, however well the data was compressed.
            while !rest.is_empty() {
                match decoder.write(rest).map_err(corrupt)? {
                    0 => return Err(corrupt(io::ErrorKind::InvalidData.into())),
                    taken => rest = &rest[taken..],
                }
                self.reserve_for(decoder.get_ref().len() as u64).await?;
                tokio::task::yield_now().await;
            }
        }
        let bytes = decoder.finish().map_err(corrupt)?;
        self.reserve_for(bytes.len() as u64).await?;
        Ok(bytes)
    }

    async fn next_chunk(&mut self) -> Result<Option<Bytes>, ApiError> {
        let (pause, start) = (self.service.config.read_timeout(), Instant::now());
        let Ok(chunk) = tokio::time::timeout(pause.min(self.time_left), self.chunks.try_next()).await else {
            let setting = if pause <= self.time_left { "read_timeout_s" } else { "body_timeout_s" };
            let detail = format!("the body came too slowly: {} bytes in the time that {setting} allows", self.received);
            return Err(ApiError::new(Code::RequestTimeout, detail));
        };
        self.time_left = self.time_left.saturating_sub(start.elapsed());
        let broken = |error| ApiError::new(Code::IncompleteBody, format!("the body did not arrive whole: {error}"));
        let chunk = chunk.map_err(broken)?;
        self.received += chunk.as_ref().map_or(0, |chunk| chunk.len() as u64);
        self.reserve_for(self.received).await?;
        Ok(chunk)
    }

    /// Checks the size so far against the limit, and reserves memory once the body is large. It reserves all that it
    /// may need at once, since bodies that reserved bit by bit could deadlock.
    async fn reserve_for(&mut self, size: u64) -> Result<(), ApiError> {
        let limit = self.service.config.max_body_bytes();
        if size > limit {
            let detail = format!("the body is over the limit of {} MiB (the setting max_body_mb)", limit >> 20);
            return Err(ApiError::new(Code::BodyTooLarge, detail));
        }
        if size > SMALL_BYTES && self.share.is_none() {
            self.share =
                Some(self.service.capacity.large_bodies.reserve(self.max_bytes.div_ceil(1 << 20) as u32).await?);
        }
        Ok(())
    }
}
