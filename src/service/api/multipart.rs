//! A multipart upload of the user's own files, turned into a packed job.

use axum::body::Bytes;
use axum::http::{HeaderMap, header};
use clap::error::ContextKind;
use clap::{Args, Command, FromArgMatches};
use serde_json::Value;
use utoipa::ToSchema;

use super::Service;
use super::error::ApiError;
use super::lane::reading_seconds;
use super::upload::Upload;
use crate::formats::{self, File, Reading};
use crate::model::{Code, InputError, excerpt};

/// What the files of a small upload may unpack to without waiting for a share of the upload memory.
const SMALL_LIMIT: usize = 4 << 20;

/// Your own files. Every flag of `signwalk solve` for reading and splitting files is a field too.
#[derive(Clone, Default, ToSchema)]
pub(super) struct Files {
    /// Repeat it for several.
    #[schema(rename = "file", value_type = String, format = Binary)]
    files: Vec<(String, Bytes)>,
    name: Option<String>,
    /// The job's options, in JSON.
    #[schema(value_type = Option<String>)]
    options: Value,
    #[schema(ignore, value_type = Option<String>)]
    reading: Reading,
}

/// Any other body is handed back as it is.
pub(super) async fn as_job(service: &Service, headers: &HeaderMap, mut upload: Upload) -> Result<Upload, ApiError> {
    let content_type = headers.get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok()).unwrap_or_default();
    if !content_type.to_ascii_lowercase().starts_with("multipart/form-data") {
        return Ok(upload);
    }
    let form = Files::read(content_type, std::mem::take(&mut upload.bytes)).await?;
    let limit = service.config.max_body_bytes() as usize;
    if !upload.is_large() {
        let form = form.clone();
        match service
            .capacity
            .small_parses
            .run(reading_seconds(SMALL_LIMIT), move || form.packed(limit.min(SMALL_LIMIT)))
            .await?
        {
            Err(error) if error.code() == "too_large" && limit > SMALL_LIMIT => upload.enlarge(service).await?,
            packed => return Ok(upload.holding(packed?)),
        }
    }
    Ok(upload.holding(service.capacity.large_parses.run(reading_seconds(limit), move || form.packed(limit)).await??))
}

impl Files {
    async fn read(content_type: &str, body: Vec<u8>) -> Result<Self, InputError> {
        let broken = |error: multer::Error| {
            InputError::new(Code::UnreadableFile, format!("is not a whole multipart form: {error}"))
        };
        let stream = futures_util::stream::iter([Ok::<_, std::io::Error>(Bytes::from(body))]);
        let mut parts = multer::Multipart::new(stream, multer::parse_boundary(content_type).map_err(broken)?);
        let (mut form, mut flags) = (Self::default(), Vec::new());
        while let Some(part) = parts.next_field().await.map_err(broken)? {
            let (name, file_name) =
                (part.name().unwrap_or_default().to_owned(), part.file_name().unwrap_or("file").to_owned());
            let is_file = part.file_name().is_some();
            let bytes = part.bytes().await.map_err(broken)?;
            let text = || String::from_utf8_lossy(&bytes).into_owned();
            match name.as_str() {
                "file" if !is_file && !bytes.contains(&b'\n') => {
                    return Err(InputError::new(
                        Code::WrongType,
                        "is a line of text, not a file; with curl, write file=@PATH",
                    )
                    .at("file"));
                }
                "file" => form.files.push((file_name, bytes)),
                // A browser sends the fields that were left blank, too.
                _ if bytes.is_empty() => {}
                "name" => form.name = Some(text()),
                "options" => {
                    let invalid =
                        |error| InputError::new(Code::InvalidOption, format!("is not JSON: {error}")).at("options");
                    form.options = serde_json::from_slice(&bytes).map_err(invalid)?;
                }
                _ => flags.push((name, text())),
            }
        }
        form.reading = reading(flags)?;
        Ok(form)
    }

    fn packed(self, limit: usize) -> Result<Vec<u8>, InputError> {
        let files = self.files.into_iter().map(|(name, bytes)| File { name, bytes: bytes.into() }).collect();
        formats::packed_job(files, &self.reading, self.name.as_deref(), &self.options, limit)
    }
}

/// The other fields are the command line's flags, and are parsed by the same definitions.
fn reading(fields: Vec<(String, String)>) -> Result<Reading, InputError> {
    if fields.iter().all(|(name, _)| name != "layout") {
        return Err(InputError::new(Code::MissingField, "is missing: it says what the file's rows and columns mean")
            .at("layout"));
    }
    let command = Reading::augment_args(Command::new("form").no_binary_name(true));
    let mut words = Vec::new();
    for (name, value) in fields {
        let flag = command.get_arguments().find(|flag| flag.get_id() == name.replace('-', "_").as_str());
        let flag = flag.ok_or_else(|| {
            InputError::new(Code::UnknownField, "is an unknown field; the solver's options go in `options`")
                .at(excerpt(&name, 60))
        })?;
        let long = flag.get_long().unwrap_or_default();
        match value.to_lowercase().as_str() {
            _ if flag.get_action().takes_values() => words.push(format!("--{long}={value}")),
            "true" | "yes" | "on" | "1" => words.push(format!("--{long}")),
            "false" | "no" | "off" | "0" => {}
            _ => return Err(InputError::new(Code::InvalidOption, "must be true or false").at(name)),
        }
    }
    command.try_get_matches_from(words).and_then(|matches| Reading::from_arg_matches(&matches)).map_err(|error| {
        let flag = error.get(ContextKind::InvalidArg).map(ToString::to_string).unwrap_or_default();
        let choices = error
            .get(ContextKind::ValidValue)
            .map(|choices| format!("; the choices are {choices}"))
            .unwrap_or_default();
        let place = flag.trim_start_matches('-').split(' ').next().unwrap_or_default().replace('-', "_");
        let cause = std::error::Error::source(&error).map_or_else(|| error.kind().to_string(), ToString::to_string);
        InputError::new(Code::InvalidOption, format!("is wrong: {cause}{choices}")).at(place)
    })
}
