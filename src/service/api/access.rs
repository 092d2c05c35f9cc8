//! Who may use the service: API keys, the guards of a service without them, and CORS.
//!
//! With keys, a bearer token names the owner whose jobs a request may see. Without keys, the service must normally
//! listen on loopback, and checks `Host` and `Origin` so that a web page in the user's browser cannot use it.

use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderName, HeaderValue, Method, header};
use axum::middleware::Next;
use axum::response::Response;
use tower_http::cors::{AllowHeaders, AllowOrigin, CorsLayer};

use super::Shared;
use super::error::{ApiError, Code};
use super::idempotency::REPLAYED;
use super::observe::REQUEST_ID;
use crate::service::config::{ApiKeys, Config, Origin};

/// The header that says whether an answer as CSV is certified. Pages of other origins may read it.
pub(super) const CERTIFIED: header::HeaderName = header::HeaderName::from_static("signwalk-certified");

/// How long a browser may cache the answer to a CORS preflight request.
const PREFLIGHT_MAX_AGE: Duration = Duration::from_secs(600);

/// Whose jobs a request may see. It is empty on a service without keys.
#[derive(Clone)]
pub(super) struct Owner(pub String);

#[derive(Debug, thiserror::Error)]
#[error(
    "refusing to listen on {0} without API keys, because whoever can reach it could submit, read and delete every \
     job: set api_keys, or set allow_open_access = true if that is meant"
)]
pub(crate) struct OpenAccess(SocketAddr);

/// The rules of a service that listens on given addresses.
pub(crate) struct Access {
    keys: ApiKeys,
    origins: Vec<Origin>,
    /// The names that `Host` may have besides loopback's own; `None` if it may have any.
    hosts: Option<Vec<String>>,
}

impl Access {
    pub fn new(config: &Config, addresses: &[SocketAddr]) -> Result<Self, OpenAccess> {
        let exposed = addresses.iter().find(|address| !address.ip().to_canonical().is_loopback());
        if let Some(&address) = exposed
            && config.api_keys.is_empty()
        {
            if !config.allow_open_access {
                return Err(OpenAccess(address));
            }
            tracing::warn!("whoever can reach {address} can submit, read and delete every job");
        }
        let hosts = (exposed.is_none() || !config.allowed_hosts.is_empty()).then(|| config.allowed_hosts.clone());
        Ok(Self { keys: config.api_keys.clone(), origins: config.cors_origins.clone(), hosts })
    }

    fn owner(&self, headers: &HeaderMap) -> Result<Owner, ApiError> {
        if self.keys.is_empty() {
            self.check_host(headers)?;
            self.check_origin(headers)?;
            return Ok(Owner(String::new()));
        }
        let refused = |detail| ApiError::new(Code::Unauthorized, detail);
        let token = bearer_token(headers).ok_or_else(|| refused("send an API key as `Authorization: Bearer KEY`"))?;
        let owner = self.keys.owner_of(token).ok_or_else(|| refused("the API key is not one of this service's"))?;
        Ok(Owner(owner.to_owned()))
    }

    /// Guards against DNS rebinding: a page whose name was pointed at this machine counts as same-origin, but still
    /// sends that name as its `Host`.
    fn check_host(&self, headers: &HeaderMap) -> Result<(), ApiError> {
        let (Some(allowed), Some(host)) = (&self.hosts, headers.get(header::HOST)) else { return Ok(()) };
        let known = |name: &str| is_local_name(name) || allowed.iter().any(|other| other.eq_ignore_ascii_case(name));
        if Authority::try_from(host.as_bytes()).is_ok_and(|authority| known(authority.host())) {
            return Ok(());
        }
        let detail = format!(
            "a service without API keys answers only to localhost and to the names in its setting allowed_hosts, not to \
             {host:?}; if that is the name of your proxy, add it there without its port"
        );
        Err(ApiError::new(Code::ForbiddenHost, detail))
    }

    /// Guards against cross-site requests. CORS alone would hide the reply from a foreign page, but let its POST
    /// through.
    fn check_origin(&self, headers: &HeaderMap) -> Result<(), ApiError> {
        let Some(origin) = headers.get(header::ORIGIN) else { return Ok(()) };
        let authority = origin.to_str().ok().and_then(|origin| Some(origin.split_once("://")?.1));
        let own = authority.zip(text(headers, header::HOST)).is_some_and(|(from, to)| from.eq_ignore_ascii_case(to));
        if own || is_listed(&self.origins, origin) {
            return Ok(());
        }
        let detail = format!(
            "pages from {origin:?} may not use this service, which was addressed as {:?}; add that origin to the setting \
             cors_origins. If it is your proxy's, you can instead have the proxy pass on the browser's Host with its port \
             (in nginx, `proxy_set_header Host $http_host`), and add the name to the setting allowed_hosts",
            text(headers, header::HOST).unwrap_or_default()
        );
        Err(ApiError::new(Code::ForbiddenOrigin, detail))
    }

    pub(super) fn cors(&self) -> Option<CorsLayer> {
        let origins = Some(self.origins.clone()).filter(|origins| !origins.is_empty())?;
        let layer = CorsLayer::new()
            .allow_origin(AllowOrigin::predicate(move |origin, _| is_listed(&origins, origin)))
            .allow_methods([Method::GET, Method::POST, Method::DELETE])
            .allow_headers(AllowHeaders::mirror_request())
            .expose_headers([header::LOCATION, header::RETRY_AFTER, REQUEST_ID, REPLAYED, CERTIFIED])
            .max_age(PREFLIGHT_MAX_AGE);
        Some(layer)
    }
}

/// The middleware on every route that is not public. It authenticates the request, and gives the handler an [`Owner`].
pub(super) async fn guard(State(service): Shared, mut request: Request, next: Next) -> Result<Response, ApiError> {
    let owner = service.access.owner(request.headers())?;
    request.extensions_mut().insert(owner);
    let mut response = next.run(request).await;
    // A foreign page's <script> or <img> sends no Origin, so the browser is told to withhold the reply.
    response.headers_mut().insert("cross-origin-resource-policy", HeaderValue::from_static("same-origin"));
    response.headers_mut().insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    Ok(response)
}

fn text(headers: &HeaderMap, name: HeaderName) -> Option<&str> {
    headers.get(name)?.to_str().ok()
}

fn bearer_token(headers: &HeaderMap) -> Option<&str> {
    let (scheme, token) = text(headers, header::AUTHORIZATION)?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| token.trim())
}

fn is_listed(origins: &[Origin], origin: &HeaderValue) -> bool {
    origins.iter().any(|listed| listed.admits(origin.as_bytes()))
}

fn is_local_name(name: &str) -> bool {
    let address = name.trim_matches(['[', ']']).parse::<IpAddr>();
    name.eq_ignore_ascii_case("localhost")
        || address.is_ok_and(|ip| ip.to_canonical().is_loopback() || ip.is_unspecified())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn listening_beyond_loopback_takes_keys_or_a_setting_that_says_it_is_meant() {
        let (everywhere, mut config) = (&["0.0.0.0:8080".parse().unwrap()], Config::load(None).unwrap());
        assert!(Access::new(&config, &["[::1]:8080".parse().unwrap()]).is_ok());
        assert!(Access::new(&config, everywhere).err().unwrap().to_string().contains("allow_open_access"));

        config.allow_open_access = true;
        let named = HeaderMap::from_iter([(header::HOST, HeaderValue::from_static("solver.example:8080"))]);
        assert!(Access::new(&config, everywhere).unwrap().owner(&named).is_ok());
        config.allowed_hosts = vec!["localhost".into()];
        assert!(Access::new(&config, everywhere).unwrap().owner(&named).is_err());

        config.allow_open_access = false;
        config.api_keys = toml::Value::from(vec!["secret"]).try_into().unwrap();
        assert!(Access::new(&config, everywhere).is_ok());
    }
}
