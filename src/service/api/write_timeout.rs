//! A write timeout for connections, which hyper lacks. It cuts off a client that reads its reply too slowly.
//!
//! A plain timeout would be reset by a client that takes a byte now and then. So the stream has a credit of time:
//! waiting for the client spends it, and each byte written earns some back, up to the initial amount. A write fails
//! when the credit runs out.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::time::{Instant, Sleep, sleep};

/// Writing this many bytes earns a second of credit, so this is the slowest rate that a client can keep up. Raising it
/// cuts off more slow clients.
const MIN_BYTES_PER_SECOND: f64 = 16384.0;

/// A stream whose writes fail when its peer reads too slowly.
pub(super) struct WriteTimeout<S> {
    stream: S,
    max_credit: Duration,
    credit: Duration,
    /// While a write is blocked, the timer that fires when the credit runs out.
    waiting: Option<Pin<Box<Sleep>>>,
}

impl<S> WriteTimeout<S> {
    pub fn new(stream: S, credit: Duration) -> Self {
        Self { stream, max_credit: credit, credit, waiting: None }
    }

    /// Updates the credit after an attempt to write, and fails a blocked write if none is left.
    fn account(&mut self, context: &mut Context, written: Poll<io::Result<usize>>) -> Poll<io::Result<usize>> {
        match written {
            Poll::Pending => {
                let waiting = self.waiting.get_or_insert_with(|| Box::pin(sleep(self.credit)));
                let too_slow = |()| Err(io::Error::new(io::ErrorKind::TimedOut, "the client reads too slowly"));
                return waiting.as_mut().poll(context).map(too_slow);
            }
            Poll::Ready(Ok(bytes)) => {
                let left = self.waiting.take().map_or(self.credit, |waiting| waiting.deadline() - Instant::now());
                let earned = Duration::from_secs_f64(bytes as f64 / MIN_BYTES_PER_SECOND);
                self.credit = (left + earned).min(self.max_credit);
            }
            Poll::Ready(Err(_)) => {}
        }
        written
    }
}

impl<S: AsyncRead + Unpin> AsyncRead for WriteTimeout<S> {
    fn poll_read(mut self: Pin<&mut Self>, context: &mut Context, buffer: &mut ReadBuf) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(context, buffer)
    }
}

impl<S: AsyncWrite + Unpin> AsyncWrite for WriteTimeout<S> {
    fn poll_write(self: Pin<&mut Self>, context: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        slices: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        let written = Pin::new(&mut self.stream).poll_write_vectored(context, slices);
        self.account(context, written)
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}

#[cfg(test)]
mod tests {
    use tokio::io::{AsyncReadExt, AsyncWriteExt, duplex};

    use super::*;

    #[tokio::test]
    async fn a_reader_that_never_stops_but_only_trickles_is_cut_off() {
        let (near, mut far) = duplex(1);
        tokio::spawn(async move {
            while far.read_u8().await.is_ok() {
                sleep(Duration::from_millis(5)).await;
            }
        });
        let outcome = WriteTimeout::new(near, Duration::from_millis(100)).write_all(&[0; 1000]).await;
        assert_eq!(outcome.unwrap_err().kind(), io::ErrorKind::TimedOut);
    }
}
