//! A job's input, as JSON.

use std::io::{self, BufWriter, Write};

use axum::body::Body;
use axum::extract::State;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use futures_util::{TryStreamExt, stream};
use signwalk_formats::{Form, Packed};
use signwalk_solver::Submission;
use tokio::sync::mpsc;

use super::Shared;
use super::error::ApiError;
use super::extract::OwnJob;

/// The header of a JSON reply.
const JSON: [(header::HeaderName, &str); 1] = [(header::CONTENT_TYPE, "application/json")];
/// The size of the chunks in which a packed job's JSON is streamed.
const CHUNK_BYTES: usize = 256 << 10;

/// A job's input
#[utoipa::path(get, path = "/v1/jobs/{id}/input", tag = "jobs", responses(
    (status = 200, description = "The JSON that was submitted, byte for byte; or the JSON job that an upload's files make", body = Submission),
))]
pub(super) async fn input(State(service): Shared, OwnJob(job): OwnJob) -> Result<Response, ApiError> {
    let (id, stored) = (job.id, service.store.input(job.id));
    if job.input_form == Form::Json {
        // With the length given, a download that a delete cuts short fails rather than looking complete.
        return Ok((JSON, [(header::CONTENT_LENGTH, job.input_bytes)], Body::from_stream(stored)).into_response());
    }
    let megabytes = ((job.input_bytes as u64).min(service.config.max_body_bytes()) >> 20) as u32;
    let share = if megabytes > 0 { Some(service.capacity.large_bodies.reserve(megabytes).await?) } else { None };
    let packed: Vec<u8> = stored.try_concat().await?;
    if packed.len() as i64 != job.input_bytes {
        return Err(ApiError::no_job(id));
    }
    // The text is several times larger, so it is written only as fast as the client takes it.
    let (sender, chunks) = mpsc::channel(2);
    tokio::task::spawn_blocking(move || {
        let (_share, mut out) = (share, BufWriter::with_capacity(CHUNK_BYTES, ChunkWriter(sender.clone())));
        let written = Packed::open(&packed).map_err(io::Error::other).and_then(|job| job.write_json(&mut out));
        if let Err(error) = written.and_then(|()| out.flush()) {
            let _ = sender.blocking_send(Err(error));
        }
    });
    let chunks = stream::unfold(chunks, async |mut chunks| Some((chunks.recv().await?, chunks)));
    Ok((JSON, Body::from_stream(chunks)).into_response())
}

/// A writer that sends its bytes to the response body, and blocks while the client is behind.
struct ChunkWriter(mpsc::Sender<io::Result<Vec<u8>>>);

impl Write for ChunkWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let chunk = &bytes[..bytes.len().min(CHUNK_BYTES)];
        self.0.blocking_send(Ok(chunk.to_vec())).map(|()| chunk.len()).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
