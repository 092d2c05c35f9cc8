//! A multipart upload of the user's own files, turned into a packed job or a preview.

use axum::Json;
use axum::body::Bytes;
use axum::extract::State;
use axum::http::{HeaderMap, header};
use clap::error::ContextKind;
use clap::{Args, Command, FromArgMatches};
use serde_json::Value;
use signwalk_formats::{self as formats, File, Form, FormatHint, Layout, Preview, Reading};
use signwalk_model::{Code, InputError, excerpt};
use signwalk_solver::Handling;
use utoipa::ToSchema;

use super::error::ApiError;
use super::extract::{NoParams, Params};
use super::limiter::reading_seconds;
use super::upload::Upload;
use super::{Service, Shared, handling};

/// How many bytes a small upload's files may decompress to before it must wait for a share of the upload memory.
/// Raising it lets more memory go uncounted.
const SMALL_LIMIT: usize = 4 << 20;

/// Your own files. Every flag of `signwalk solve` for reading and splitting files is a field too.
#[derive(Clone, Default, ToSchema)]
pub(super) struct Files {
    /// Repeat it for several.
    #[schema(rename = "file", value_type = String, format = Binary)]
    pub files: Vec<(String, Bytes)>,
    pub name: Option<String>,
    /// The job's options, in JSON.
    #[schema(value_type = Option<String>)]
    pub options: Value,
    #[schema(ignore, value_type = Option<String>)]
    pub reading: Reading,
    #[schema(ignore, value_type = Option<String>)]
    pub handling: Handling,
    /// The fields that `reading` was parsed from, as they were sent, but with `_` for `-` in their names.
    #[schema(ignore, value_type = Option<String>)]
    pub fields: Vec<(String, String)>,
}

/// How a table would be read
///
/// Takes the form of a job with the layout `table`, and stores nothing.
#[utoipa::path(post, path = "/v1/preview", tag = "jobs", request_body(content = Files, content_type = "multipart/form-data"),
    responses(
        (status = 200, description = "The table's first rows, and each column's reading", body = Preview),
        (status = 422, description = "It cannot be read"),
    ),
)]
pub(super) async fn preview(
    State(service): Shared,
    _: Params<NoParams>,
    headers: HeaderMap,
    mut upload: Upload,
) -> Result<Json<Preview>, ApiError> {
    let no_form = || InputError::new(Code::WrongType, "must be a multipart form").at("the body");
    let preview = |form: Files, limit: usize| Preview::of(files(form.files), &form.reading, limit);
    let form = Files::take(&headers, &mut upload).await?.ok_or_else(no_form)?;
    Ok(Json(read_form(&service, form, &mut upload, preview).await?))
}

/// If a body that is not valid JSON looks like a data file, replaces the error by one that shows how to upload it.
pub(super) fn with_advice(error: InputError, body: &[u8], form: Form) -> InputError {
    let advice = (form == Form::Json && error.code() == "invalid_json").then(|| FormatHint::on("", body)).flatten();
    let cause = match advice {
        None => return error,
        Some(FormatHint::Other(cause)) => cause,
        Some(FormatHint::Layouts(layouts)) => format!(
            "is not valid JSON, but looks like a data file. Send it in a multipart form, with its layout: \
             curl -F file=@FILE -F layout={}{} HOST/v1/jobs",
            layouts[0],
            if layouts[0] == Layout::Table { " -F parts=2" } else { "" },
        ),
    };
    InputError::new(Code::InvalidJson, cause)
}

fn multipart_type(headers: &HeaderMap) -> Option<&str> {
    let content_type = headers.get(header::CONTENT_TYPE)?.to_str().ok()?;
    content_type.to_ascii_lowercase().starts_with("multipart/form-data").then_some(content_type)
}

/// Calls `read` on a form, off the async threads. A small upload that decompresses to too much waits for a large one's
/// share of memory, and is then read again.
pub(super) async fn read_form<T: Send + 'static>(
    service: &Service,
    form: Files,
    upload: &mut Upload,
    read: fn(Files, usize) -> Result<T, InputError>,
) -> Result<T, ApiError> {
    let (limit, capacity) = (service.config.max_body_bytes() as usize, &service.capacity);
    if !upload.is_large() {
        let form = form.clone();
        match capacity
            .small_parses
            .run(reading_seconds(SMALL_LIMIT), move || read(form, limit.min(SMALL_LIMIT)))
            .await?
        {
            Err(error) if error.code() == "too_large" && limit > SMALL_LIMIT => upload.enlarge(service).await?,
            outcome => return Ok(outcome?),
        }
    }
    Ok(capacity.large_parses.run(reading_seconds(limit), move || read(form, limit)).await??)
}

fn files(parts: Vec<(String, Bytes)>) -> Vec<File> {
    parts.into_iter().map(|(name, bytes)| File { name, bytes: bytes.into() }).collect()
}

impl Files {
    /// If the body is a multipart form, takes its bytes and parses them. Any other body is left as it is.
    pub async fn take(headers: &HeaderMap, upload: &mut Upload) -> Result<Option<Self>, InputError> {
        let Some(content_type) = multipart_type(headers) else { return Ok(None) };
        Self::read(content_type, std::mem::take(&mut upload.bytes)).await.map(Some)
    }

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
                _ if handling::read_field(&mut form.handling, &name, &text())? => {}
                _ => flags.push((name, text())),
            }
        }
        form.reading = reading(&flags)?;
        form.fields = flags.into_iter().map(|(name, value)| (name.replace('-', "_"), value)).collect();
        Ok(form)
    }

    pub fn field(&self, name: &str) -> Option<&str> {
        self.fields.iter().find(|field| field.0 == name).map(|field| field.1.as_str())
    }

    /// A copy of the form with only the fields that are `kept`, plus `more`. Returns `None` if those do not parse.
    pub fn with_fields(&self, kept: impl Fn(&str) -> bool, more: &[(&str, &str)]) -> Option<Self> {
        let mut fields: Vec<_> = self.fields.iter().filter(|field| kept(&field.0)).cloned().collect();
        fields.extend(more.iter().map(|&(name, value)| (name.to_owned(), value.to_owned())));
        Some(Self { reading: reading(&fields).ok()?, fields, ..self.clone() })
    }

    pub fn packed(self, limit: usize) -> Result<Vec<u8>, InputError> {
        formats::packed_job(files(self.files), &self.reading, self.name.as_deref(), &self.options, limit)
    }
}

/// Parses the form's other fields with the command line's own flag definitions.
fn reading(fields: &[(String, String)]) -> Result<Reading, InputError> {
    let command = Reading::augment_args(Command::new("form").no_binary_name(true));
    let mut words = Vec::new();
    for (name, value) in fields {
        let flag = command.get_arguments().find(|flag| flag.get_id() == name.replace('-', "_").as_str());
        let flag = flag.ok_or_else(|| {
            InputError::new(Code::UnknownField, "is an unknown field; the solver's options go in `options`")
                .at(excerpt(name, 60))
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
