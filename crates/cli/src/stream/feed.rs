//! Reads inputs one after another, on this thread or on many.
//!
//! Workers take turns at cutting the next block. While it has the turn, a worker queues the place
//! where its result will arrive, so the queue is in the order of the input however long each parse
//! takes. The queue is short, and a block that could make a large batch is left to the consumer's
//! own thread, which bounds memory.

use std::fs::File;
use std::io;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};
use telexpr_formats::{Batch, Block, Parser, Reader, Splitter};

use super::{Consumer, Flow};
use crate::flags::StreamFlags;
use crate::mqtt;
use crate::progress::{Meter, Progress};

/// Until this many bytes have come, starting threads would cost more than it gains.
const WORTH_THREADS: usize = 512 << 10;

/// One thread evaluates what the workers parse, and cannot keep more of them busy.
const MOST_WORKERS: usize = 32;

/// Gives `consumer` every event of `inputs`: files, and then any MQTT URLs. With none, it reads
/// standard input.
pub(crate) fn feed(
    mut inputs: Vec<PathBuf>,
    reader: Reader,
    flags: &StreamFlags,
    consumer: &mut impl Consumer,
) -> Result<()> {
    if inputs.is_empty() {
        inputs.push("-".into());
    }
    let broker = flags.mqtt.input(&inputs, consumer.checkpoint())?;
    inputs.retain(|input| !mqtt::is_url(input));
    match (feed_files(inputs, reader.clone(), flags.threads, consumer)?, broker) {
        (Flow::Continue(()), Some(broker)) => broker.feed(reader, consumer),
        _ => Ok(()),
    }
}

/// It breaks if the consumer did.
fn feed_files(
    paths: Vec<PathBuf>,
    reader: Reader,
    threads: Option<NonZeroUsize>,
    consumer: &mut impl Consumer,
) -> Result<Flow> {
    let mut parser = reader.parser();
    let progress = Progress::of(&paths);
    let meter = progress.as_ref().map(Progress::meter);
    let mut inputs = Inputs { paths: paths.into_iter(), reader, meter, open: None, spare: vec![] };
    let mut sink = Sink { consumer, progress };
    // A heartbeat needs this thread free, so others do all the waiting.
    let alone_for = match (sink.consumer.heartbeat(), threads) {
        (Some(_), _) => 0,
        (None, Some(NonZeroUsize::MIN)) => usize::MAX,
        (None, _) => WORTH_THREADS,
    };
    let flow = feed_alone(&mut inputs, &mut parser, alone_for, &mut sink)?;
    if flow.is_break() || inputs.are_finished() {
        return Ok(flow);
    }
    let threads = threads.or_else(|| thread::available_parallelism().ok()).map_or(1, usize::from);
    match (threads, sink.consumer.heartbeat()) {
        (1, None) => feed_alone(&mut inputs, &mut parser, usize::MAX, &mut sink),
        _ => feed_together(inputs, &mut parser, threads.min(MOST_WORKERS), &mut sink),
    }
}

/// What comes next in the inputs.
enum Piece<T> {
    Start(String),
    Messages(T),
    /// The rest of the current input is lost.
    Unreadable(io::Error),
}

struct Inputs {
    paths: std::vec::IntoIter<PathBuf>,
    reader: Reader,
    meter: Option<Meter>,
    open: Option<Open>,
    spare: Vec<Block>,
}

enum Open {
    /// Opening may wait for the first bytes, so it comes after the input is announced.
    Announced(PathBuf),
    Reading(Box<Splitter<'static>>),
}

impl Inputs {
    fn are_finished(&self) -> bool {
        self.open.is_none() && self.paths.len() == 0
    }
}

impl Iterator for Inputs {
    type Item = Piece<Block>;

    fn next(&mut self) -> Option<Piece<Block>> {
        let splitter = match self.open.take() {
            Some(Open::Reading(splitter)) => Ok(splitter),
            Some(Open::Announced(path)) if path == *"-" => split_stdin(&self.reader).map(Box::new),
            Some(Open::Announced(path)) => {
                let split = |file| match &self.meter {
                    Some(meter) => self.reader.split_stored(meter.watch(file)),
                    None => self.reader.split_file(file),
                };
                File::open(path).and_then(split).map(Box::new)
            }
            None => {
                let path = self.paths.next()?;
                let name = if path == *"-" { "<stdin>".into() } else { path.display().to_string() };
                self.open = Some(Open::Announced(path));
                return Some(Piece::Start(name));
            }
        };
        let mut block = self.spare.pop().unwrap_or_default();
        match splitter.and_then(|mut it| Ok(it.next_block(&mut block)?.then_some(it))) {
            Ok(Some(splitter)) => {
                self.open = Some(Open::Reading(splitter));
                Some(Piece::Messages(block))
            }
            Ok(None) => self.next(),
            Err(error) => Some(Piece::Unreadable(error)),
        }
    }
}

/// Standard input may be a redirected file, which is then read just as if it had been named.
fn split_stdin(reader: &Reader) -> io::Result<Splitter<'static>> {
    #[cfg(unix)]
    if let Ok(stdin) = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned() {
        return reader.split_file(stdin.into());
    }
    reader.split(io::stdin())
}

/// Where pieces end up.
struct Sink<'c, C> {
    consumer: &'c mut C,
    progress: Option<Progress>,
}

impl<C: Consumer> Sink<'_, C> {
    /// Hands `piece` to the consumer. `deliver` does so for its messages.
    fn consume<T>(
        &mut self,
        piece: Piece<T>,
        deliver: impl FnOnce(T, &mut C) -> Result<Flow>,
    ) -> Result<Flow> {
        let consumer = &mut *self.consumer;
        let flow = match piece {
            Piece::Start(name) => {
                consumer.complaints().start_input(name);
                Flow::Continue(())
            }
            Piece::Unreadable(error) => consumer.complaints().unreadable(&error),
            Piece::Messages(messages) => match deliver(messages, consumer)? {
                Flow::Continue(()) => consumer.pause()?,
                stop => stop,
            },
        };
        self.progress.iter_mut().for_each(Progress::tick);
        Ok(flow)
    }
}

/// Works on this thread until `bytes` have been read, or the inputs end.
fn feed_alone(
    inputs: &mut Inputs,
    parser: &mut Parser,
    mut bytes: usize,
    sink: &mut Sink<'_, impl Consumer>,
) -> Result<Flow> {
    while bytes > 0
        && let Some(piece) = inputs.next()
    {
        let flow = sink.consume(piece, |block, consumer| {
            let flow = parse_into(consumer, parser, &block);
            bytes = bytes.saturating_sub(block.bytes().len());
            inputs.spare.push(block);
            flow
        })?;
        if flow.is_break() {
            return Ok(flow);
        }
    }
    Ok(Flow::Continue(()))
}

fn parse_into(consumer: &mut impl Consumer, parser: &mut Parser, block: &Block) -> Result<Flow> {
    let stopped = parser.each(block, |event, slots| match consumer.take(&event, slots) {
        Ok(Flow::Continue(())) => Ok(()),
        stop => Err(stop),
    });
    stopped.err().unwrap_or(Ok(Flow::Continue(())))
}

/// What a worker makes of a block.
enum Work {
    Parsed(Batch),
    Unparsed(Block),
}

/// What a worker needs during its turn.
struct Turn {
    inputs: Inputs,
    queue: SyncSender<Piece<Receiver<Work>>>,
    used: Receiver<Block>,
}

fn feed_together(
    inputs: Inputs,
    parser: &mut Parser,
    workers: usize,
    sink: &mut Sink<'_, impl Consumer>,
) -> Result<Flow> {
    let (queue, pieces) = mpsc::sync_channel(workers + 1);
    let (recycle, used) = mpsc::channel();
    let parsers: Vec<_> = (0..workers).map(|_| inputs.reader.parser()).collect();
    let turn = Arc::new(Mutex::new(Turn { inputs, queue, used }));
    for (parser, turn) in parsers.into_iter().zip(std::iter::repeat_n(turn, workers)) {
        // They are never joined: one may be waiting on a pipe when the run stops early.
        thread::Builder::new()
            .spawn(move || work(&turn, parser))
            .context("cannot start a thread")?;
    }
    loop {
        let flow = match pieces.recv_timeout(sink.consumer.heartbeat().unwrap_or(Duration::MAX)) {
            Err(RecvTimeoutError::Disconnected) => return Ok(Flow::Continue(())),
            Err(RecvTimeoutError::Timeout) => sink.consumer.pause()?,
            Ok(piece) => sink.consume(piece, |parsed, consumer| {
                let batch = match parsed.recv().context("a parsing thread failed")? {
                    Work::Parsed(batch) => batch,
                    Work::Unparsed(block) => return parse_into(consumer, parser, &block),
                };
                for (event, slots) in batch.iter() {
                    if consumer.take(event, slots)?.is_break() {
                        return Ok(Flow::Break(()));
                    }
                }
                // At the end of the input no worker is left to want it.
                let _ = recycle.send(batch.into_block());
                Ok(Flow::Continue(()))
            })?,
        };
        if flow.is_break() {
            return Ok(flow);
        }
    }
}

/// Parses blocks until the input ends or the consumer stops listening.
fn work(turn: &Mutex<Turn>, mut parser: Parser) -> Option<()> {
    loop {
        let mut turn = turn.lock().ok()?;
        let Turn { inputs, queue, used } = &mut *turn;
        inputs.spare.extend(used.try_iter());
        match inputs.next()? {
            Piece::Start(name) => queue.send(Piece::Start(name)).ok()?,
            Piece::Unreadable(error) => queue.send(Piece::Unreadable(error)).ok()?,
            Piece::Messages(block) if parser.suits_batch(&block) => {
                let (result, parsed) = mpsc::sync_channel(1);
                queue.send(Piece::Messages(parsed)).ok()?;
                drop(turn);
                result.send(Work::Parsed(parser.batch(block))).ok()?;
            }
            Piece::Messages(block) => {
                // It keeps the turn until the consumer takes this, so huge blocks never pile up.
                let (result, parsed) = mpsc::sync_channel(0);
                queue.send(Piece::Messages(parsed)).ok()?;
                result.send(Work::Unparsed(block)).ok()?;
            }
        }
    }
}
