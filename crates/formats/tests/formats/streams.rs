use std::io::{self, Read, Write};
use std::sync::atomic::{AtomicUsize, Ordering};

use telexpr_core::Limit;
use telexpr_formats::{Block, Options};

use crate::invariants::{describe, reader, transcript};
use crate::limited;

/// Counts the reads that would have waited.
struct Waits<'a>(&'a AtomicUsize);

impl Read for Waits<'_> {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.fetch_add(1, Ordering::Relaxed);
        Ok(0)
    }
}

#[test]
fn a_whole_message_is_handed_over_without_waiting_for_more() {
    for input in [
        "{\"a\":1}\n",
        "[{\"a\":1}",
        "{\n\"a\":1}",
        "m a=1\n",
        "a,b\n1,2\n",
        "a\n1\n",
        "a;b\r\n1;1.234\r\n",
        "time,a\n1,1\n",
    ] {
        let (reader, waits) = (reader(&["a", "b"], &Options::default()), Default::default());
        let mut splitter = reader.split(input.as_bytes().chain(Waits(&waits))).unwrap();
        let mut seen = Vec::new();
        while seen.is_empty() {
            let mut block = Block::default();
            assert!(splitter.next_block(&mut block).unwrap());
            seen.extend(
                reader.parser().batch(block).iter().filter_map(|(e, slots)| describe(e, slots)),
            );
        }
        drop(splitter);
        assert!(seen[0].contains(": 1 ") && waits.into_inner() == 0, "{input:?} gave {seen:?}");
    }
}

#[test]
fn utf32_is_refused_and_not_taken_for_utf16() {
    let reader = reader(&["一"], &Options::default());
    for input in [b"\xff\xfe\0\0a\0\0\0", b"\0\0\xfe\xff\0\0\0a"] {
        assert!(reader.split(&input[..]).unwrap_err().to_string().contains("UTF-32"));
    }
    let utf16: Vec<_> = "\u{feff}一,b\n1,2\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(transcript(&reader, &utf16, (1, false)), ["2: 1"]);
}

#[test]
fn batches_cross_threads_and_agree_with_each() {
    let input: String = (0..20_000).map(|n| format!("m a={n},s=\"x\\\"\ny\"\nbad\n")).collect();
    let reader = reader(&["a", "s"], &Options::default());
    let (mut splitter, mut block) = (reader.split(input.as_bytes()).unwrap(), Block::default());
    let mut seen = Vec::new();
    while splitter.next_block(&mut block).unwrap() {
        let mut parser = reader.parser();
        let batch = std::thread::spawn(move || parser.batch(block)).join().unwrap();
        seen.extend(batch.iter().filter_map(|(event, slots)| describe(event, slots)));
        block = batch.into_block();
    }
    assert_eq!(seen.len(), 40_000);
    assert_eq!(seen, transcript(&reader, input.as_bytes(), (1000, false)));
}

#[test]
fn a_line_with_no_end_is_not_kept() {
    let reader = reader(&["a"], &limited(Limit::Message, 1000));
    for (start, end) in [
        ("", "\nm a=1"),
        ("{\"a\":\"", "\n{\"a\":1}"),
        ("a,b\n", "\n1,2"),
        ("[{\"a\":\"", "\"},{\"a\":1}]"),
    ] {
        let input = start.as_bytes().chain(io::repeat(b'x').take(4 << 20)).chain(end.as_bytes());
        let (mut splitter, mut seen) = (reader.split(input).unwrap(), Vec::new());
        let mut block = Block::default();
        while splitter.next_block(&mut block).unwrap() {
            assert!(block.bytes().len() < 1 << 20);
            let batch = reader.parser().batch(block);
            seen.extend(batch.iter().filter_map(|(event, slots)| describe(event, slots)));
            block = batch.into_block();
        }
        assert!(
            seen.len() == 2 && seen[0].contains("`message` limit") && seen[1].ends_with(": 1"),
            "{seen:?}"
        );
    }
}

#[test]
fn a_damaged_archive_gives_its_whole_lines_and_then_fails() {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
    gzip.write_all(b"m a=1\nm a=23456\n").unwrap();
    let packed = gzip.finish().unwrap();
    let cut = packed.windows(3).position(|bytes| bytes == b"456").unwrap();
    let seen = transcript(&reader(&["a"], &Options::default()), &packed[..cut], (usize::MAX, true));
    assert!(seen.len() == 2 && seen[0] == "1: 1" && seen[1].starts_with("unusable"), "{seen:?}");
}

#[test]
fn what_was_held_behind_a_broken_message_comes_in_small_blocks() {
    const COUNT: usize = 300_000;
    let reader = reader(&["a"], &limited(Limit::Message, 1 << 20));
    let input = format!("[\n{{\"a\":[\n{}{{\"a\":1}}]", "{} ,\n".repeat(COUNT));
    let (mut splitter, mut block) = (reader.split(input.as_bytes()).unwrap(), Block::default());
    let mut sizes = Vec::new();
    while splitter.next_block(&mut block).unwrap() {
        let batch = reader.parser().batch(block);
        sizes.push(batch.iter().len());
        block = batch.into_block();
    }
    assert_eq!(sizes.iter().sum::<usize>(), 1 + COUNT + 1);
    assert!(sizes.iter().all(|&size| size < 70_000), "{sizes:?}");
}

#[test]
fn a_block_that_would_make_a_large_batch_is_told_apart() {
    let suits = |width: usize, input: String| {
        let names: Vec<_> = (0..width).map(|index| index.to_string()).collect();
        let reader = reader(&names.iter().map(|it| &**it).collect::<Vec<_>>(), &Options::default());
        let (mut splitter, mut block) = (reader.split(input.as_bytes()).unwrap(), Block::default());
        let mut next = || {
            splitter.next_block(&mut block).unwrap().then(|| reader.parser().suits_batch(&block))
        };
        std::iter::from_fn(&mut next).all(|suits| suits)
    };
    assert!(suits(100, "{}\n".repeat(2000)));
    assert!(!suits(1000, "{}\n".repeat(2000)));
    assert!(!suits(1, format!("{{\"0\":[{}0]}}\n", "0,".repeat(1 << 20))));
}
