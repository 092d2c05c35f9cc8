//! A line to the test's PostgreSQL, which can be cut, lose a reply, speak TLS, or be as choosy as PgBouncer.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rustls::{ServerConfig, ServerConnection, StreamOwned};
use sqlx::postgres::PgConnectOptions;

const SSL_REQUEST: [u8; 4] = 80_877_103_u32.to_be_bytes();

#[derive(Default)]
pub struct Line {
    /// With this, a client that does not ask for TLS is turned away.
    pub tls: Option<Arc<ServerConfig>>,
    pub is_cut: AtomicBool,
    /// The next connection to send these bytes hears nothing from then on.
    pub deafen_after: Mutex<Option<&'static [u8]>>,
    /// How many such connections their client has closed.
    pub deaf_closed: AtomicUsize,
    /// The names of the parameters with which clients have started.
    pub parameters: Mutex<Vec<String>>,
}

impl Line {
    /// Also returns the address that leads through it.
    pub fn to(self, url: &str) -> (Arc<Self>, String) {
        let (line, options) = (Arc::new(self), url.parse::<PgConnectOptions>().unwrap());
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("{url}&host=127.0.0.1&port={}", listener.local_addr().unwrap().port());
        let shared = line.clone();
        std::thread::spawn(move || {
            for near in listener.incoming().map_while(Result::ok) {
                let (line, far) =
                    (shared.clone(), TcpStream::connect((options.get_host(), options.get_port())).unwrap());
                std::thread::spawn(move || line.greet(near, far));
            }
        });
        (line, url)
    }

    fn greet(&self, mut near: TcpStream, far: TcpStream) -> io::Result<()> {
        let socket = near.try_clone()?;
        let first = message(&mut near)?;
        match (&self.tls, first[4..] == SSL_REQUEST) {
            (Some(config), true) => {
                near.write_all(b"S")?;
                let mut near = StreamOwned::new(ServerConnection::new(config.clone()).unwrap(), near);
                self.relay(&message(&mut near)?, near, &socket, far)
            }
            (Some(_), false) => Ok(()),
            (None, true) => {
                near.write_all(b"N")?;
                self.relay(&message(&mut near)?, near, &socket, far)
            }
            (None, false) => self.relay(&first, near, &socket, far),
        }
    }

    fn relay(
        &self,
        start: &[u8],
        mut near: impl Read + Write,
        socket: &TcpStream,
        mut far: TcpStream,
    ) -> io::Result<()> {
        let text = String::from_utf8_lossy(&start[8..]);
        self.parameters.lock().unwrap().extend(text.split('\0').step_by(2).map(str::to_owned));
        for socket in [socket, &far] {
            socket.set_nodelay(true)?;
            socket.set_read_timeout(Some(Duration::from_millis(1)))?;
        }
        far.write_all(start)?;
        let mut is_deaf = false;
        while !self.is_cut.load(SeqCst) {
            let asked = waiting(&mut near).inspect_err(|_| _ = self.deaf_closed.fetch_add(is_deaf.into(), SeqCst))?;
            let is_in = |bytes: &mut &[u8]| asked.windows(bytes.len()).any(|window| window == *bytes);
            is_deaf |= self.deafen_after.lock().unwrap().take_if(is_in).is_some();
            far.write_all(&asked)?;
            if !is_deaf {
                near.write_all(&waiting(&mut far)?)?;
            }
        }
        Ok(())
    }
}

/// A client's first message, which begins with its length.
fn message(from: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut length = [0; 4];
    from.read_exact(&mut length)?;
    let mut rest = vec![0; u32::from_be_bytes(length) as usize - 4];
    from.read_exact(&mut rest)?;
    Ok([&length[..], &rest].concat())
}

/// What has arrived, which may be nothing. The end of the stream is an error.
fn waiting(from: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut buffer = [0; 1 << 16];
    match from.read(&mut buffer) {
        Ok(0) => Err(ErrorKind::UnexpectedEof.into()),
        Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => Ok(Vec::new()),
        read => read.map(|length| buffer[..length].to_vec()),
    }
}
