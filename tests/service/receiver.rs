//! A receiver of webhooks on loopback.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use rustls::{ServerConfig, ServerConnection, StreamOwned};
use serde_json::Value;
use standardwebhooks::Webhook;
use ureq::http::{HeaderMap, HeaderName};

use crate::harness::eventually;

#[derive(Clone)]
pub struct Received {
    pub path: String,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
}

impl Received {
    /// By the specification's own library.
    pub fn is_signed_with(&self, secret: &str) -> bool {
        Webhook::new(secret).unwrap().verify(&self.body, &self.headers).is_ok()
    }

    pub fn event(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap()
    }
}

pub struct Receiver {
    pub port: u16,
    received: Arc<Mutex<Vec<Received>>>,
}

/// Given a request's path and how many came to that path before, the reply's status and headers. With `None` there is no
/// reply, and the connection stays open until the sender closes it.
type Reply = fn(&str, usize) -> Option<&'static str>;

impl Receiver {
    pub fn accepting() -> Self {
        Self::start(None, |_, _| Some("204 No Content"))
    }

    pub fn start(tls: Option<Arc<ServerConfig>>, reply: Reply) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let receiver = Self { port: listener.local_addr().unwrap().port(), received: Arc::default() };
        let received = receiver.received.clone();
        std::thread::spawn(move || {
            for stream in listener.incoming().map_while(Result::ok) {
                let (tls, received) = (tls.clone(), received.clone());
                std::thread::spawn(move || match tls {
                    Some(tls) => {
                        answer(StreamOwned::new(ServerConnection::new(tls).unwrap(), stream), &received, reply)
                    }
                    None => answer(stream, &received, reply),
                });
            }
        });
        receiver
    }

    pub fn url(&self, path: &str) -> String {
        format!("http://127.0.0.1:{}{path}", self.port)
    }

    pub fn requests(&self) -> Vec<Received> {
        self.received.lock().unwrap().clone()
    }

    /// Every request so far, once there are `count`.
    pub fn wait_for(&self, count: usize) -> Vec<Received> {
        eventually("the webhook arrives", || Some(self.requests()).filter(|requests| requests.len() >= count))
    }
}

fn answer(stream: impl Read + Write, received: &Mutex<Vec<Received>>, reply: Reply) -> io::Result<()> {
    let mut stream = BufReader::new(stream);
    let mut lines = stream.by_ref().lines();
    let first = lines.next().ok_or(io::ErrorKind::UnexpectedEof)??;
    let (path, mut headers) = (first.split(' ').nth(1).unwrap().to_owned(), HeaderMap::new());
    while let Some((name, value)) = lines.next().ok_or(io::ErrorKind::UnexpectedEof)??.split_once(": ") {
        headers.insert(name.parse::<HeaderName>().unwrap(), value.parse().unwrap());
    }
    let mut body = vec![0; headers.get("content-length").map_or(0, |length| length.to_str().unwrap().parse().unwrap())];
    stream.read_exact(&mut body)?;
    let head = {
        let mut received = received.lock().unwrap();
        let head = reply(&path, received.iter().filter(|earlier| earlier.path == path).count());
        received.push(Received { path, headers, body });
        head
    };
    match head {
        Some(head) => {
            write!(stream.get_mut(), "HTTP/1.1 {head}\r\nConnection: close\r\nContent-Length: 7\r\n\r\nprivate")
        }
        None => stream.read_to_end(&mut Vec::new()).map(drop),
    }
}
