//! Requests to a server. Each is safe to repeat, and is repeated while its failure may pass.

use std::io::ErrorKind;
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use serde::de::DeserializeOwned;
use ureq::http::{Method, Response, header, request};
use ureq::{Agent, AsSendBody, Proxy};

use super::Result;
use super::printing::say;
use super::refusal::Refusal;
use super::server::{Server, is_loopback};
use crate::cli::input::LIMIT;
use crate::service::client_tls;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// How long a server may be silent. It is well above the time for which a poll asks to be held.
const SILENCE: Duration = Duration::from_secs(60);
/// The same while it reads an upload or renders an answer, for which it may first wait its turn.
const LONG_SILENCE: Duration = Duration::from_secs(900);
/// The most that a reply may hold, unless it is an answer.
const REPLY_BYTES: u64 = 256 << 20;
/// A larger body waits for the server's leave, so that a refusal is heard and does not break the upload off.
const ASKING_BYTES: usize = 64 << 10;
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(8);
/// A shorter key is not looked for in errors, since ordinary words would match it.
const SHORTEST_HIDDEN_KEY: usize = 8;

pub(super) struct Client {
    agent: Agent,
    /// The server's address with its prefix, and with no slash at its end.
    base: String,
    key: Option<String>,
    patience: Duration,
    /// The flags that lead to this server, for the commands that advice names.
    pub flags: String,
}

#[derive(Default)]
pub(super) struct Request<'a> {
    pub method: Method,
    /// What follows `/v1/jobs`, with the query.
    pub path: &'a str,
    pub headers: &'a [(&'a str, &'a str)],
    pub body: &'a [u8],
    /// Whether it sends or fetches a whole problem or answer.
    pub is_large: bool,
    /// A bar that must make room for a note.
    pub bar: Option<&'a ProgressBar>,
}

pub(super) struct Reply(Response<Vec<u8>>);

impl Reply {
    fn header(&self, name: header::HeaderName) -> Option<&str> {
        self.0.headers().get(name)?.to_str().ok()
    }

    pub fn json<T: DeserializeOwned>(&self) -> Result<T, Refusal> {
        serde_json::from_slice(self.0.body()).map_err(|error| Refusal::unexpected(&error.to_string()))
    }

    /// The body, decoded as its `charset` says.
    pub fn text(&self) -> String {
        let label = self.header(header::CONTENT_TYPE).and_then(|kind| Some(kind.split_once("charset=")?.1));
        let encoding = label.and_then(|label| encoding_rs::Encoding::for_label(label.as_bytes()));
        encoding.unwrap_or(encoding_rs::UTF_8).decode(self.0.body()).0.into_owned()
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.0.into_body()
    }
}

impl Client {
    pub fn new(server: &Server) -> Result<Self> {
        let url = server.url()?;
        let config = Agent::config_builder()
            .tls_config(client_tls(server.ca_file.as_deref())?)
            .http_status_as_error(false)
            // A redirect would take the key, or the user's data, to an address that the user did not name.
            .max_redirects(0)
            .max_redirects_will_error(false)
            // A proxy's loopback is not this machine's.
            .proxy(Proxy::try_from_env().filter(|_| !is_loopback(&url)))
            .user_agent(concat!("signwalk/", env!("CARGO_PKG_VERSION")))
            .timeout_connect(Some(CONNECT_TIMEOUT));
        Ok(Self {
            agent: config.build().into(),
            base: url.as_str().trim_end_matches('/').to_owned(),
            key: server.key()?,
            patience: Duration::from_secs(server.retry_for.into()),
            flags: server.as_flags(),
        })
    }

    /// A small request with no body, whose reply is JSON.
    pub fn call<T: DeserializeOwned>(&self, method: Method, path: &str) -> Result<T, Refusal> {
        self.send(&Request { method, path, ..Request::default() })?.json()
    }

    /// Returns the reply if it is a success.
    pub fn send(&self, request: &Request) -> Result<Reply, Refusal> {
        let (mut first_failure, mut backoff, mut may_have_acted) = (None, FIRST_PAUSE, false);
        loop {
            let (refusal, asked) = match self.attempt(request) {
                Ok(reply) => match reply.0.status().as_u16() {
                    200..300 => return Ok(reply),
                    // An earlier attempt may have deleted the job and lost its reply.
                    404 if may_have_acted && request.method == Method::DELETE => return Ok(reply),
                    status @ (429 | 502..=504) => {
                        may_have_acted |= status != 429;
                        let asked = reply.header(header::RETRY_AFTER).and_then(|seconds| seconds.parse().ok());
                        (self.refusal(&reply), Duration::from_secs(asked.unwrap_or(0)))
                    }
                    _ => return Err(self.refusal(&reply)),
                },
                Err(error) => {
                    let cause = if let ureq::Error::Io(inner) = &error { inner.to_string() } else { error.to_string() };
                    let refusal = Refusal::new("unreachable", &format!("no reply from {}: {cause}", self.base));
                    if cause.contains("InvalidContentType") {
                        return Err(refusal.advising("It does not speak HTTPS there; try http:// in --url"));
                    }
                    if !may_pass(&error) {
                        return Err(refusal);
                    }
                    may_have_acted |= !is_refused_connection(&error);
                    (refusal, Duration::ZERO)
                }
            };
            let is_first = first_failure.is_none();
            let left = self.patience.saturating_sub(first_failure.get_or_insert_with(Instant::now).elapsed());
            if left.is_zero() || asked > left {
                return Err(refusal);
            }
            if is_first {
                let note = || say(&format!("note: {refusal}; retrying for up to {} s", self.patience.as_secs()));
                request.bar.map_or_else(note, |bar| bar.suspend(note));
            }
            std::thread::sleep(backoff.min(left).max(asked));
            backoff = LONGEST_PAUSE.min(2 * backoff);
        }
    }

    fn attempt(&self, request: &Request) -> Result<Reply, ureq::Error> {
        let mut head =
            request::Builder::new().method(&request.method).uri(format!("{}/v1/jobs{}", self.base, request.path));
        for &(name, value) in request.headers {
            head = head.header(name, value);
        }
        if let Some(key) = &self.key {
            head = head.header(header::AUTHORIZATION, format!("Bearer {key}"));
        }
        if request.body.len() > ASKING_BYTES {
            head = head.header(header::EXPECT, "100-continue");
        }
        match request.method {
            Method::POST => self.run(head.body(request.body)?, request.is_large),
            _ => self.run(head.body(())?, request.is_large),
        }
    }

    fn run(&self, request: request::Request<impl AsSendBody>, is_large: bool) -> Result<Reply, ureq::Error> {
        let (silence, limit) = if is_large { (LONG_SILENCE, LIMIT as u64) } else { (SILENCE, REPLY_BYTES) };
        let config = self.agent.configure_request(request);
        let request = config.timeout_per_read(Some(silence)).timeout_per_write(Some(silence)).build();
        let (head, mut body) = self.agent.run(request)?.into_parts();
        let bytes = match body.with_config().limit(limit).read_to_vec() {
            // An error's status says enough, even if its body broke off.
            Err(_) if !head.status.is_success() => Vec::new(),
            bytes => bytes?,
        };
        Ok(Reply(Response::from_parts(head, bytes)))
    }

    fn refusal(&self, reply: &Reply) -> Refusal {
        // A proxy's page of errors may quote the request.
        let key = self.key.as_deref().filter(|key| key.len() >= SHORTEST_HIDDEN_KEY);
        let without_key = |text: &str| key.map_or_else(|| text.to_owned(), |key| text.replace(key, "[key]"));
        let status = reply.0.status();
        if status.is_redirection() {
            let place = without_key(reply.header(header::LOCATION).unwrap_or("another address"));
            let detail = format!("{} redirects to {place}, and redirects are not followed", self.base);
            return Refusal::new("redirected", &detail).advising("Give the server's own address with --url");
        }
        let refusal = Refusal::of_reply(status.as_u16(), &without_key(&reply.text()));
        match refusal.code.as_str() {
            "unauthorized" => refusal.advising("The command takes its key from SIGNWALK_API_KEY or --key-file"),
            "route_not_found" => refusal.advising("Check --url, and that the server is as new as this command"),
            "idempotency_key_reused" => refusal.advising("Give this job another --idempotency-key"),
            _ => refusal,
        }
    }
}

/// Whether another attempt could go better. A certificate that is not trusted is reported as invalid data.
fn may_pass(error: &ureq::Error) -> bool {
    match error {
        ureq::Error::Io(error) => error.kind() != ErrorKind::InvalidData,
        ureq::Error::Timeout(_) | ureq::Error::ConnectionFailed | ureq::Error::HostNotFound => true,
        _ => false,
    }
}

fn is_refused_connection(error: &ureq::Error) -> bool {
    matches!(error, ureq::Error::Io(error) if error.kind() == ErrorKind::ConnectionRefused)
}
