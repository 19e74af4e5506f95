//! The same generated messages, of ten fields each, in all three formats.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use fastrand::Rng;
use telexpr_benches::Message;

pub const DEVICES: u32 = 10_000;

/// Writes `messages.jsonl`, `messages.csv` and `messages.lp`.
pub fn generate(folder: &Path, count: u64) -> io::Result<()> {
    let create =
        |extension| File::create(folder.join(format!("messages.{extension}"))).map(BufWriter::new);
    let (mut json, mut csv, mut lp) = (create("jsonl")?, create("csv")?, create("lp")?);
    let mut random = Rng::with_seed(1);
    writeln!(csv, "time,device,host,region,value,usage_user,usage_system,used,total,status")?;
    for time in (0..count).map(|second| (1_700_000_000 + second) * 1000) {
        let Message { value, usage_user: user, usage_system: system, used, total, host, region } =
            Message::random(&mut random);
        let (device, status) = (random.u32(..DEVICES), ["ok", "degraded"][random.usize(..2)]);
        writeln!(
            json,
            r#"{{"time":{time},"device":"dev{device:05}","host":"{host}","region":"{region}","value":{value:.3},"usage_user":{user:.3},"usage_system":{system:.3},"used":{used:.1},"total":{total:.1},"status":"{status}"}}"#
        )?;
        writeln!(
            csv,
            "{time},dev{device:05},{host},{region},{value:.3},{user:.3},{system:.3},{used:.1},{total:.1},{status}"
        )?;
        writeln!(
            lp,
            r#"cpu,device=dev{device:05},host={host},region={region} value={value:.3},usage_user={user:.3},usage_system={system:.3},used={used:.1},total={total:.1},status="{status}" {time}000000"#
        )?;
    }
    [json, csv, lp].iter_mut().try_for_each(Write::flush)
}
