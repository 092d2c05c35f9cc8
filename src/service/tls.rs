//! TLS for the requests that signwalk itself makes: webhooks, and the command's calls to a server.

use std::path::Path;
use std::sync::Arc;

use ureq::tls::{PemItem, RootCerts, TlsConfig, parse_pem};

/// Verifies a server against the certificates in the PEM file `authorities`, or with none against Mozilla's list.
pub(crate) fn client_tls(authorities: Option<&Path>) -> Result<TlsConfig, String> {
    let roots = match authorities {
        Some(path) => read_roots(path).map_err(|cause| format!("{}: {cause}", path.display()))?,
        None => RootCerts::WebPki,
    };
    #[allow(
        deprecated,
        reason = "sqlx brings this provider, and the other would add a second library of C to the build"
    )]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    Ok(TlsConfig::builder().root_certs(roots).unversioned_rustls_crypto_provider(provider).build())
}

fn read_roots(path: &Path) -> Result<RootCerts, String> {
    let pem = std::fs::read(path).map_err(|error| error.to_string())?;
    let mut certificates = Vec::new();
    for item in parse_pem(&pem) {
        if let PemItem::Certificate(certificate) = item.map_err(|error| error.to_string())? {
            certificates.push(certificate);
        }
    }
    if certificates.is_empty() { Err("it holds no certificate in PEM".into()) } else { Ok(certificates.into()) }
}
