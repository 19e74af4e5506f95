//! Plain Rust, with one call for each message.

use std::hint::black_box;

use super::{Runner, host_regex, runner};
use crate::{Message, Workload};

pub fn native(workload: Workload) -> Option<Runner> {
    type Function = fn(&Message, &regex::Regex) -> f64;
    let function: Function = match workload {
        Workload::W1 => |m, _| (m.value > 90.0).into(),
        Workload::W2 => |m, _| {
            (m.usage_user + m.usage_system > 80.0 && m.host == "web01" && m.region != "eu").into()
        },
        Workload::W3 => |m, _| (m.used / m.total * 100.0 > 75.0).into(),
        Workload::W4 => |m, _| {
            (m.usage_user * m.usage_user + m.usage_system * m.usage_system).sqrt() * 0.5
                + (m.value - 50.0).abs() / 10.0
                + (m.total - m.used) / m.total * 100.0
                - (m.value + m.used) * 0.25
                + 1.5
        },
        Workload::W5 => |m, web| (web.is_match(m.host) && m.value > 50.0).into(),
    };
    let (function, web) = (black_box(function), host_regex());
    runner(move |message| function(message, &web))
}
