//! Debian's `mosquitto` on loopback, its clients, and the command while it runs.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use std::{fs, thread};

use tempfile::TempDir;

use crate::harness;

const PATIENCE: Duration = Duration::from_secs(60);

pub(crate) fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

#[track_caller]
pub(crate) fn succeed(command: &mut Command) {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
}

pub(crate) struct Broker {
    pub(crate) port: u16,
    folder: TempDir,
    process: Option<Process>,
}

impl Broker {
    /// A broker that is not started yet. It keeps its sessions over a restart.
    pub(crate) fn new() -> Self {
        Broker { port: free_port(), folder: tempfile::tempdir().unwrap(), process: None }
    }

    pub(crate) fn running() -> Self {
        let mut broker = Broker::new();
        broker.start("");
        broker
    }

    /// A file in the broker's own folder.
    pub(crate) fn file(&self, name: &str) -> String {
        self.folder.path().join(name).to_str().unwrap().to_owned()
    }

    pub(crate) fn url(&self, topic: &str) -> String {
        format!("mqtt://127.0.0.1:{}/{topic}", self.port)
    }

    pub(crate) fn start(&mut self, settings: &str) {
        // Without `user`, a broker that root starts could not use its folder.
        let common = format!(
            "user root\npersistence true\npersistence_location {}\nmax_queued_messages 0\n\
             listener {} 127.0.0.1\nallow_anonymous true\n",
            self.file(""),
            self.port
        );
        fs::write(self.file("mosquitto.conf"), common + settings).unwrap();
        let program = Some(PathBuf::from("/usr/sbin/mosquitto")).filter(|path| path.exists());
        let mut command = Command::new(program.unwrap_or("mosquitto".into()));
        self.process = Some(Process::spawn(command.args(["-c", &self.file("mosquitto.conf")])));
        let started = Instant::now();
        while TcpStream::connect(("127.0.0.1", self.port)).is_err() {
            assert!(started.elapsed() < PATIENCE, "mosquitto does not listen");
            thread::sleep(Duration::from_millis(10));
        }
    }

    pub(crate) fn stop(&mut self) {
        self.process.take().unwrap().stop("TERM");
    }

    /// `mosquitto_pub` or `mosquitto_sub`, at QoS 1.
    pub(crate) fn client(&self, program: &str, topic: &str) -> Command {
        let mut command = Command::new(program);
        command.args(["-h", "127.0.0.1", "-p", &self.port.to_string(), "-q", "1", "-t", topic]);
        command
    }

    pub(crate) fn publish(&self, topic: &str, payload: &str) {
        succeed(self.client("mosquitto_pub", topic).args(["-m", payload]));
    }

    /// Publishes `{"n":N}` for each of `numbers`.
    pub(crate) fn count(&self, topic: &str, numbers: std::ops::Range<u32>) {
        let mut command = self.client("mosquitto_pub", topic);
        let mut child = command.arg("-l").stdin(Stdio::piped()).spawn().unwrap();
        let lines: String = numbers.map(|n| format!("{{\"n\":{n}}}\n")).collect();
        child.stdin.take().unwrap().write_all(lines.as_bytes()).unwrap();
        assert!(child.wait().unwrap().success());
    }

    /// Hears all that is published to `topic` from now on, over restarts too.
    pub(crate) fn listen(&self, topic: &str) -> Process {
        let client = || {
            let mut command = self.client("mosquitto_sub", topic);
            command.args(["-c", "-i", "listener"]);
            command
        };
        succeed(client().arg("-E"));
        Process::spawn(&mut client())
    }
}

/// A process whose lines can be awaited. It does not outlive the test.
pub(crate) struct Process {
    child: Child,
    stdout: Receiver<String>,
    stderr: Receiver<String>,
}

/// What a process left unread, and its exit status.
#[derive(Debug)]
pub(crate) struct Ended {
    pub(crate) lines: Vec<String>,
    pub(crate) stderr: String,
    pub(crate) status: Option<i32>,
}

impl Process {
    pub(crate) fn spawn(command: &mut Command) -> Self {
        let command = command.stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let (stdout, stderr) = (child.stdout.take().unwrap(), child.stderr.take().unwrap());
        Process { child, stdout: lines_of(stdout), stderr: lines_of(stderr) }
    }

    /// The command, once it has subscribed.
    pub(crate) fn subscribed(words: &[&str]) -> Self {
        let process = Process::spawn(&mut harness::command(words));
        process.await_note("subscribed");
        process
    }

    #[track_caller]
    pub(crate) fn await_note(&self, part: &str) {
        let mut said = String::new();
        while !said.contains(part) {
            let line = self.stderr.recv_timeout(PATIENCE);
            said += &line.unwrap_or_else(|_| panic!("no `{part}` in: {said}"));
        }
    }

    #[track_caller]
    pub(crate) fn lines(&self, count: usize) -> Vec<String> {
        let lines: Vec<_> =
            (0..count).map_while(|_| self.stdout.recv_timeout(PATIENCE).ok()).collect();
        assert_eq!(lines.len(), count, "{:?}", self.stderr.try_iter().collect::<Vec<_>>());
        lines
    }

    pub(crate) fn stop(mut self, signal: &str) -> Ended {
        succeed(Command::new("sh").args(["-c", &format!("kill -{signal} {}", self.child.id())]));
        let status = self.child.wait().unwrap().code();
        let stderr = self.stderr.iter().map(|line| line + "\n").collect();
        Ended { lines: self.stdout.iter().collect(), stderr, status }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

fn lines_of(stream: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, lines) = mpsc::channel();
    thread::spawn(move || {
        BufReader::new(stream).lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
    });
    lines
}
