//! Asks a running service for `/healthz`, so that a container needs no HTTP client for its health check.

use std::io;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::time::Duration;

use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpStream, lookup_host};

use super::{Result, block_on};

/// How long the check waits for the reply's first line.
const TIMEOUT: Duration = Duration::from_secs(4);

/// Whether a service answers at this address.
pub(crate) fn check_health(listen: &str) -> Result {
    block_on(async {
        let reply = tokio::time::timeout(TIMEOUT, status_line(listen)).await.unwrap_or_else(|late| Err(late.into()));
        let line = reply.map_err(|error| format!("no answer from {listen}: {error}"))?;
        match line.split(' ').nth(1) {
            Some("200") => Ok(()),
            _ => Err(format!("{listen} answered {:?}", line.trim_end()).into()),
        }
    })
}

async fn status_line(listen: &str) -> io::Result<String> {
    let addresses: Vec<_> = lookup_host(listen).await?.map(reachable).collect();
    let mut stream = TcpStream::connect(addresses.as_slice()).await?;
    let request = format!("GET /healthz HTTP/1.1\r\nHost: {}\r\nConnection: close\r\n\r\n", stream.peer_addr()?);
    stream.write_all(request.as_bytes()).await?;
    let mut line = String::new();
    BufReader::new(stream.take(256)).read_line(&mut line).await?;
    Ok(line)
}

/// A service that listens on every interface is asked on loopback.
fn reachable(mut address: SocketAddr) -> SocketAddr {
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() { Ipv4Addr::LOCALHOST.into() } else { Ipv6Addr::LOCALHOST.into() });
    }
    address
}
