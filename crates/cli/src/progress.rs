//! A bar on standard error that shows how much of the input files has been read.
//!
//! It shares a terminal with the output, so whatever prints must [`erase`] it first. It is drawn
//! and erased with carriage returns and spaces alone, which any terminal understands.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::time::{Duration, Instant};

use terminal_size::{Width, terminal_size_of};

use crate::terminal;

/// A run that ends sooner shows no bar.
const DELAY: Duration = Duration::from_millis(400);
const FRAME: Duration = Duration::from_millis(100);

/// How many columns the bar covers now.
static DRAWN: AtomicUsize = AtomicUsize::new(0);

pub(crate) fn erase() {
    let columns = DRAWN.swap(0, Relaxed);
    if columns > 0 {
        write(&format!("{:columns$}", ""));
    }
}

/// A bar that cannot be drawn is no reason to stop.
fn write(line: &str) {
    let _ = io::stderr().write_all(format!("\r{line}\r").as_bytes());
}

#[derive(Debug)]
pub(crate) struct Progress {
    meter: Meter,
    total: u64,
    started: Instant,
    next_frame: Duration,
}

impl Progress {
    /// A bar for `paths`, if there is a terminal to show it on and they are all regular files.
    pub(crate) fn of(paths: &[PathBuf]) -> Option<Self> {
        if !io::stderr().is_terminal() || terminal::is_dumb() {
            return None;
        }
        let size = |path| fs::metadata(path).ok().filter(|it| it.is_file()).map(|it| it.len());
        let total = paths.iter().map(size).sum::<Option<u64>>().filter(|&total| total > 0)?;
        Some(Progress {
            meter: Meter::default(),
            total,
            started: Instant::now(),
            next_frame: DELAY,
        })
    }

    pub(crate) fn meter(&self) -> Meter {
        self.meter.clone()
    }

    /// Draws the bar, if it is time to.
    pub(crate) fn tick(&mut self) {
        let elapsed = self.started.elapsed();
        if elapsed < self.next_frame {
            return;
        }
        self.next_frame = elapsed + FRAME;
        let columns = terminal_size_of(io::stderr()).map_or(80, |(Width(it), _)| usize::from(it));
        // Some terminals wrap on reaching their last column.
        let columns = columns.saturating_sub(1).min(79);
        let line = line(self.meter.0.load(Relaxed), self.total, elapsed, columns);
        DRAWN.store(columns, Relaxed);
        match terminal::has_colour(&io::stderr()) {
            true => write(&format!("\x1b[36m{line}\x1b[0m")),
            false => write(&line),
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        erase();
    }
}

/// Exactly `columns` characters. On a narrow terminal the figures outlast the bar.
fn line(read: u64, total: u64, elapsed: Duration, columns: usize) -> String {
    const FIGURES: usize = 40;
    // A file may grow while it is read.
    let share = (read.max(1) as f64 / total as f64).min(1.0);
    let left = (elapsed.as_secs_f64() * (1.0 - share) / share).ceil() as u64;
    let width = columns.saturating_sub(FIGURES);
    let filled = (share * width as f64) as usize;
    let text = format!(
        "{}{} {:3}% of {:.0} MB, {:.0} MB/s, {}:{:02} left",
        "━".repeat(filled),
        "╌".repeat(width - filled),
        (share * 100.0) as u8,
        total as f64 / 1e6,
        read as f64 / 1e6 / elapsed.as_secs_f64(),
        left / 60,
        left % 60,
    );
    format!("{text:columns$.columns$}")
}

/// Counts the bytes that are read from files, before any unpacking.
#[derive(Clone, Debug, Default)]
pub(crate) struct Meter(Arc<AtomicU64>);

impl Meter {
    pub(crate) fn watch(&self, file: File) -> impl Read + Send + use<> {
        Metered(file, self.clone())
    }
}

struct Metered(File, Meter);

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Metered(file, Meter(bytes)) = self;
        file.read(buffer).inspect(|&count| _ = bytes.fetch_add(count as u64, Relaxed))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_fits_any_terminal() {
        let line = |columns| line(250_000_000, 1_000_000_000, Duration::from_secs(25), columns);
        assert_eq!(line(48).trim_end(), "━━╌╌╌╌╌╌  25% of 1000 MB, 10 MB/s, 1:15 left");
        assert_eq!(line(5), "  25%");
        assert!((0..80).all(|columns| line(columns).chars().count() == columns));
    }
}
