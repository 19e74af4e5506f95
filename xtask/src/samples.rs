//! Made-up telemetry for the README and the manual. It is seeded, so it never changes.

use std::fmt::Write;

use anyhow::{Context, Result};
use chrono::DateTime;
use fastrand::Rng;

use crate::{Generated, root};

/// 2024-03-04T00:00:00Z.
const START: i64 = 1_709_510_400;

pub(crate) fn generate() -> Result<Vec<Generated>> {
    let examples = root().join("examples");
    Ok(vec![(examples.join("boiler.csv"), boilers()?), (examples.join("cpu.lp"), servers()?)])
}

/// Roughly normal, with a deviation of 1.
fn noise(random: &mut Rng) -> f64 {
    (0..12).map(|_| random.f64()).sum::<f64>() - 6.0
}

/// Rises from 0 to 1 at `peak` and falls again, over `width` steps on each side.
fn bump(step: i64, peak: i64, width: i64) -> f64 {
    (1.0 - (step - peak).abs() as f64 / width as f64).max(0.0)
}

/// Two boilers over two days. One overheats for an hour, and the other's sensor has a glitch.
fn boilers() -> Result<String> {
    const STEPS_A_DAY: i64 = 288;
    let mut random = Rng::with_seed(1);
    let mut csv = String::from("time,boiler,temperature,pressure\n");
    for step in 0..2 * STEPS_A_DAY {
        let time = DateTime::from_timestamp(START + step * 300, 0).context("a time in range")?;
        let daily = 3.0 * bump(step % STEPS_A_DAY, STEPS_A_DAY / 2, STEPS_A_DAY / 2);
        let boilers = [
            ("north", 70.0 + 24.0 * bump(step, 410, 12)),
            ("south", 68.0 - 21.0 * bump(step, 200, 1)),
        ];
        for (boiler, level) in boilers {
            let temperature = level + daily + 0.7 * noise(&mut random);
            let pressure = 1.5 + (level.max(68.0) - 68.0) * 0.04 + 0.02 * noise(&mut random);
            writeln!(csv, "{},{boiler},{temperature:.1},{pressure:.2}", time.format("%FT%TZ"))?;
        }
    }
    Ok(csv)
}

/// Three servers over two hours, as Telegraf would report them. One is busy for a while.
fn servers() -> Result<String> {
    let mut random = Rng::with_seed(2);
    let mut lines = String::new();
    for step in 0..120 {
        let hosts = [
            ("web01", 25.0 + 140.0 * bump(step, 70, 20).min(0.48)),
            ("web02", 22.0),
            ("db01", 45.0),
        ];
        for (host, level) in hosts {
            let user = level + 2.0 * noise(&mut random);
            let (system, processes) = (2.0 + 2.0 * random.f64(), random.u32(180..220));
            let time = (START + step * 60) * 1_000_000_000;
            writeln!(
                lines,
                "cpu,host={host} usage_user={user:.1},usage_system={system:.1},processes={processes}i {time}"
            )?;
        }
    }
    Ok(lines)
}
