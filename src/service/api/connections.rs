//! Accepting connections. `axum::serve` would put no limit on their number, or on a slow client's time.

use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::body::HttpBody;
use axum::extract::Request;
use axum::http::{HeaderValue, header};
use axum::middleware::Next;
use axum::response::Response;
use axum::serve::Listener;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncWriteExt, copy, sink};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;
use tracing::debug;

use super::Service;
use super::write_timeout::WriteTimeout;

/// The most that is buffered of a request, which bounds the size of its headers.
const MAX_HEADER_BYTES: usize = 64 << 10;

/// How long a client may go on sending a refused body before its socket is closed. Raising it lets slower clients see
/// the refusal, and holds connections longer.
const LINGER: Duration = Duration::from_secs(10);

/// Serves connections, up to `max_connections` at once. Returns when the shutdown has begun and the requests under way
/// have been answered.
pub(super) async fn accept(mut listener: TcpListener, router: Router, service: Arc<Service>) {
    let mut connections = JoinSet::new();
    loop {
        let is_below_limit = connections.len() < service.config.max_connections.get();
        tokio::select! {
            (stream, _) = Listener::accept(&mut listener), if is_below_limit => {
                connections.spawn(handle_connection(stream, router.clone(), service.clone()));
            }
            Some(_) = connections.join_next() => {}
            () = service.shutdown.begun() => break,
        }
    }
    drop(listener);
    while connections.join_next().await.is_some() {}
}

/// Adds `Connection: close` when a request with a body is refused. An unread body ends the connection, and a client
/// that was not told would send its next request on it.
pub(super) async fn close_after_refusal(request: Request, next: Next) -> Response {
    let has_body = !request.body().is_end_stream();
    let mut response = next.run(request).await;
    if has_body && !response.status().is_success() {
        response.headers_mut().insert(header::CONNECTION, HeaderValue::from_static("close"));
    }
    response
}

async fn handle_connection(mut stream: TcpStream, router: Router, service: Arc<Service>) {
    // A reply sent in two writes would otherwise wait for the client's delayed ACK.
    let _ = stream.set_nodelay(true);
    if let Err(error) = serve_requests(&mut stream, router, &service).await {
        debug!(%error, "a connection ended early");
    }
    // Closing a socket with unread data resets it, and the client might never see why it was refused.
    let drain = async {
        stream.shutdown().await?;
        copy(&mut stream, &mut sink()).await
    };
    tokio::select! {
        _ = tokio::time::timeout(LINGER, drain) => {}
        () = service.shutdown.begun() => {}
    }
}

async fn serve_requests(stream: &mut TcpStream, router: Router, service: &Service) -> hyper::Result<()> {
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(service.config.read_timeout()).max_buf_size(MAX_HEADER_BYTES);
    let stream = TokioIo::new(WriteTimeout::new(stream, service.config.write_timeout()));
    let mut connection = pin!(http.serve_connection(stream, TowerToHyperService::new(router)));
    tokio::select! {
        outcome = connection.as_mut() => return outcome,
        () = service.shutdown.begun() => {}
    }
    connection.as_mut().graceful_shutdown();
    connection.await
}
