//! Decides whether an upload repeats the request of a job that the first or second release stored.
//!
//! With an `Idempotency-Key`, those releases kept a digest of the job that their readers made, and nothing of the
//! request. The readers have changed, so that digest cannot be reproduced, and the request is compared with the stored
//! job instead. What this module knows of those releases' jobs and remarks is fixed, and must not follow today's
//! readers.

mod columns;
mod numbers;
mod rows;
mod stored;
mod table;

use signwalk_formats::Form;

use super::multipart::Files;

/// `stored` is the job's input. `limit` is the most that a file may unpack to.
pub(super) fn is_repeat(upload: &Files, stored: &[u8], form: Form, limit: usize) -> bool {
    match form.read(stored) {
        Ok(job) if job.problem.table.is_none() => numbers::is_repeat(upload, job, limit),
        Ok(job) => {
            drop(job);
            stored::TableJob::read(stored, form).is_some_and(|job| job.is_repeated_by(upload, limit))
        }
        Err(_) => false,
    }
}
