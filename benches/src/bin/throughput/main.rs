//! The command beside jq, Miller and DuckDB, on a million messages in the page cache.
//!
//! Usage: `throughput TELEXPR [TELEGRAF_FILE]`. It needs `jq`, `mlr`, and `python3` with the package
//! `duckdb`.

mod inputs;
mod timing;

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use telexpr::Dialect;
use telexpr_benches::Workload;
use telexpr_benches::contestants::source_in;

use timing::{Entry, piped, race};

const MESSAGES: u64 = 1_000_000;
const RUNS: usize = 9;

fn main() -> Result<()> {
    let mut words = std::env::args().skip(1);
    let folder = tempfile::tempdir()?;
    let bench = Bench {
        telexpr: &words.next().context("name the telexpr binary")?,
        w2: &source_in(Dialect::Tick, Workload::W2).context("W2 in tick")?,
        folder: folder.path(),
    };
    inputs::generate(bench.folder, MESSAGES)?;
    bench.beside_peers("jsonl", Entry::new("jq", 2, &["jq", "-c", JQ, "messages.jsonl"]))?;
    bench.beside_peers(
        "csv",
        Entry::new("Miller", 3, &["mlr", "--csv", "filter", MILLER, "messages.csv"]),
    )?;
    bench.formats(words.next())?;
    bench.state()?;
    bench.rules()?;
    bench.start_up()?;
    bench.growth()
}

const JQ: &str =
    r#"select(.usage_user + .usage_system > 80 and .host == "web01" and .region != "eu")"#;
const MILLER: &str = r#"$usage_user + $usage_system > 80.0 && $host == "web01" && $region != "eu""#;

/// Only the query is timed, and it is told the columns' types.
const DUCKDB: &str = r#"
import duckdb, sys, time
extension, threads = sys.argv[1:]
kind, header = ("csv", ", header true") if extension == "csv" else ("json", "")
layout = "header = true" if kind == "csv" else "format = 'newline_delimited'"
types = {"time": "BIGINT"} | dict.fromkeys(["device", "host", "region"], "VARCHAR")
types |= dict.fromkeys(["value", "usage_user", "usage_system", "used", "total"], "DOUBLE") | {"status": "VARCHAR"}
database = duckdb.connect(config={"threads": threads})
start = time.perf_counter()
database.execute(f"""COPY (FROM read_{kind}('messages.{extension}', columns = {types}, auto_detect = false, {layout})
    WHERE usage_user + usage_system > 80.0 AND host = 'web01' AND region != 'eu') TO 'rows' (format {kind}{header})""")
print(time.perf_counter() - start, file=sys.stderr)
sys.stdout.write(open("rows").read())
"#;

struct Bench<'a> {
    telexpr: &'a str,
    w2: &'a str,
    folder: &'a Path,
}

impl Bench<'_> {
    fn ours(&self, name: &str, threads: &str, words: &[&str]) -> Entry {
        Entry::new(
            name,
            RUNS,
            &[&[self.telexpr, words[0], "--threads", threads], &words[1..]].concat(),
        )
    }

    fn megabytes(&self, file: &str) -> Result<f64> {
        Ok(fs::metadata(self.folder.join(file))?.len() as f64 / 1e6)
    }

    fn beside_peers(&self, extension: &str, peer: Entry) -> Result<()> {
        let file = format!("messages.{extension}");
        let ours = |name, threads| self.ours(name, threads, &["filter", self.w2, &file]);
        let duckdb = |name, threads| {
            Entry::new(name, 5, &["python3", "-c", DUCKDB, extension, threads]).timing_itself()
        };
        let entries = race(
            self.folder,
            [
                ours("telexpr, 1 thread", "1"),
                peer,
                duckdb("DuckDB, 1 thread", "1"),
                ours("telexpr, 2 threads", "2"),
                duckdb("DuckDB, 2 threads", "2"),
            ],
        )?;
        ensure!(
            entries.iter().all(|it| it.lines == entries[0].lines),
            "the outputs differ: {entries:#?}"
        );
        println!(
            "\nW2 on {file}, {:.0} MB, {} lines out",
            self.megabytes(&file)?,
            entries[0].lines
        );
        report(&entries[..3]);
        report(&entries[3..]);
        Ok(())
    }

    fn formats(&self, telegraf: Option<String>) -> Result<()> {
        let mut files =
            vec![("messages.jsonl", self.w2), ("messages.csv", self.w2), ("messages.lp", self.w2)];
        if let Some(telegraf) = telegraf {
            let sample = fs::read(telegraf)?;
            fs::write(self.folder.join("telegraf.lp"), sample.repeat(180_000_000 / sample.len()))?;
            files.push(("telegraf.lp", r#""usage_user" > 5.0"#));
        }
        println!("\nfilter on one thread");
        for (file, source) in files {
            let [entry] = race(self.folder, [self.ours(file, "1", &["filter", source, file])])?;
            println!("  {file:24} {:7.0} MB/s", self.megabytes(file)? / entry.seconds);
        }
        Ok(())
    }

    fn state(&self) -> Result<()> {
        println!("\nstate over {} keys, on one thread", inputs::DEVICES);
        let stateless = self.ours("W2", "1", &["filter", self.w2, "messages.jsonl"]);
        let keyed = self.ours(
            "sigma --key",
            "1",
            &["filter", "--key", "device", r#"sigma("value") > 1.7"#, "messages.jsonl"],
        );
        report(&race(self.folder, [stateless, keyed])?);
        Ok(())
    }

    fn rules(&self) -> Result<()> {
        let entry = |count: usize| -> Result<Entry> {
            let fields = ["value", "usage_user", "usage_system"];
            let alert = |n: usize| {
                format!(
                    "[[alert]]\nname = 'r{n}'\ncrit = '\"{}\" > {}.9'\n",
                    fields[n % 3],
                    99 + n / 3
                )
            };
            let file = format!("{count}.toml");
            fs::write(self.folder.join(&file), (0..count).map(alert).collect::<String>())?;
            Ok(self.ours(&format!("{count} in one pass"), "1", &["run", &file, "messages.jsonl"]))
        };
        println!("\nthreshold rules, on one thread");
        report(&race(self.folder, [entry(1)?, entry(100)?])?);
        Ok(())
    }

    fn start_up(&self) -> Result<()> {
        fs::write(self.folder.join("one.jsonl"), "{\"value\":97.5}\n")?;
        let cat = Entry::new("cat", 300, &["cat", "one.jsonl"]);
        let ours =
            Entry::new("telexpr", 300, &[self.telexpr, "filter", r#""value" > 90.0"#, "one.jsonl"]);
        println!("\nstart-up, on one message");
        report(&race(self.folder, [cat, ours])?);
        Ok(())
    }

    fn growth(&self) -> Result<()> {
        println!("\nW2 on JSON lines through a pipe, on all cores");
        let input = fs::read(self.folder.join("messages.jsonl"))?;
        for millions in [1, 10] {
            let (seconds, peak) = piped(&[self.telexpr, "filter", self.w2], &input, millions)?;
            println!(
                "  {:24} {:9.2} ms {peak:6.1} MiB",
                format!("{millions} million"),
                seconds * 1e3
            );
        }
        Ok(())
    }
}

/// Prints each time, and its ratio to the first.
fn report(entries: &[Entry]) {
    for Entry { name, seconds, .. } in entries {
        println!("  {name:24} {:9.2} ms {:6.2}×", seconds * 1e3, seconds / entries[0].seconds);
    }
}
