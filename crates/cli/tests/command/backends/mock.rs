//! An HTTP server on loopback that follows a script and notes what it was asked.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::thread::{self, JoinHandle};

use percent_encoding::percent_decode_str;
use serde_json::{Map, Value as Json};

#[derive(Clone, Debug)]
pub(super) enum Reply {
    /// Sent as it is; then the connection is closed.
    Raw(String),
    /// Sent as it is; then the connection stays open until the client gives up.
    Stalled(String),
}

impl Reply {
    pub(super) fn status(status: u64, body: &str) -> Reply {
        let length = body.len();
        Reply::Raw(format!(
            "HTTP/1.1 {status} Mock\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n{body}"
        ))
    }

    pub(super) fn ok(body: &str) -> Reply {
        Reply::status(200, body)
    }
}

#[derive(Debug, PartialEq)]
pub(super) struct Request {
    pub(super) method: String,
    /// As sent.
    pub(super) target: String,
    /// Under names in lower case.
    pub(super) headers: Map<String, Json>,
    /// Null if there was none.
    pub(super) body: Json,
}

impl Request {
    pub(super) fn path(&self) -> String {
        decoded(self.target.split('?').next().unwrap())
    }

    pub(super) fn query(&self) -> Map<String, Json> {
        let query = self.target.split_once('?').map_or("", |(_, query)| query).replace('+', " ");
        let pairs = query.split_terminator('&').map(|pair| pair.split_once('=').unwrap());
        pairs.map(|(name, value)| (decoded(name), decoded(value).into())).collect()
    }
}

fn decoded(text: &str) -> String {
    percent_decode_str(text).decode_utf8().unwrap().into()
}

pub(super) struct Mock {
    address: SocketAddr,
    thread: JoinHandle<Vec<Request>>,
}

impl Mock {
    /// Gives `replies` in order, and then the last one again.
    pub(super) fn start(replies: impl IntoIterator<Item = Reply>) -> Mock {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap();
        let replies: Vec<Reply> = replies.into_iter().collect();
        let thread = thread::spawn(move || {
            let mut requests = Vec::new();
            while let (stream, _) = listener.accept().unwrap()
                && let Some(request) = read(&stream)
            {
                // The client may rightly hang up first.
                _ = answer(stream, replies.get(requests.len()).or(replies.last()));
                requests.push(request);
            }
            requests
        });
        Mock { address, thread }
    }

    pub(super) fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    /// Stops the server, which a connection without a request tells it to do.
    pub(super) fn requests(self) -> Vec<Request> {
        drop(TcpStream::connect(self.address));
        self.thread.join().unwrap()
    }
}

fn read(stream: &TcpStream) -> Option<Request> {
    let mut reader = BufReader::new(stream);
    let mut lines = reader.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty());
    let first = lines.next()?;
    let [method, target, _] = first.split(' ').collect::<Vec<_>>()[..] else { panic!("{first}") };
    let header = |line: String| {
        let (name, value) = line.split_once(": ").unwrap();
        (name.to_lowercase(), Json::from(value))
    };
    let headers: Map<_, _> = lines.map(header).collect();
    let length = headers.get("content-length").and_then(Json::as_str).unwrap_or("0");
    let mut body = vec![0; length.parse().unwrap()];
    reader.read_exact(&mut body).unwrap();
    let body = if body.is_empty() { Json::Null } else { serde_json::from_slice(&body).unwrap() };
    Some(Request { method: method.into(), target: target.into(), headers, body })
}

fn answer(mut stream: TcpStream, reply: Option<&Reply>) -> io::Result<()> {
    match reply {
        Some(Reply::Raw(text)) => stream.write_all(text.as_bytes()),
        Some(Reply::Stalled(text)) => {
            stream.write_all(text.as_bytes())?;
            io::copy(&mut stream, &mut io::sink()).map(drop)
        }
        None => Ok(()),
    }
}
