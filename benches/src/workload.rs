//! Five expressions, and the messages that they run on.

use fastrand::Rng;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Workload {
    /// A threshold.
    W1,
    /// A sum and two tests of tags.
    W2,
    /// A percentage.
    W3,
    /// A long formula.
    W4,
    /// A regex.
    W5,
}

impl Workload {
    pub const ALL: [Workload; 5] = [Self::W1, Self::W2, Self::W3, Self::W4, Self::W5];

    pub const HOST_PATTERN: &str = "^web[0-9]+$";

    /// The expression in the syntax of C, which each contestant adapts.
    /// `is_web` stands for a match of [`Workload::HOST_PATTERN`].
    pub fn source(self) -> &'static str {
        match self {
            Self::W1 => "value > 90.0",
            Self::W2 => r#"usage_user + usage_system > 80.0 && host == "web01" && region != "eu""#,
            Self::W3 => "used / total * 100.0 > 75.0",
            Self::W4 => {
                "sqrt(usage_user * usage_user + usage_system * usage_system) * 0.5 \
                 + abs(value - 50.0) / 10.0 + (total - used) / total * 100.0 \
                 - (value + used) * 0.25 + 1.5"
            }
            Self::W5 => "is_web(host) && value > 50.0",
        }
    }

    /// The fields that it reads, in the order in which [`bind_fields!`](crate::bind_fields) binds them.
    pub fn fields(self) -> &'static [&'static str] {
        match self {
            Self::W1 => &["value"],
            Self::W2 => &["usage_user", "usage_system", "host", "region"],
            Self::W3 => &["used", "total"],
            Self::W4 => &["usage_user", "usage_system", "value", "total", "used"],
            Self::W5 => &["host", "value"],
        }
    }
}

/// Expands to `$runner!(0 field, 1 field, …)` with the fields of the workload at hand, so that a
/// contestant binds just those, as its users would.
#[macro_export]
macro_rules! bind_fields {
    ($workload:expr, $runner:ident) => {
        match $workload {
            $crate::Workload::W1 => $runner!(0 value),
            $crate::Workload::W2 => $runner!(0 usage_user, 1 usage_system, 2 host, 3 region),
            $crate::Workload::W3 => $runner!(0 used, 1 total),
            $crate::Workload::W4 => $runner!(0 usage_user, 1 usage_system, 2 value, 3 total, 4 used),
            $crate::Workload::W5 => $runner!(0 host, 1 value),
        }
    };
}

#[derive(Clone, Copy, Debug)]
pub struct Message {
    pub value: f64,
    pub usage_user: f64,
    pub usage_system: f64,
    pub used: f64,
    pub total: f64,
    pub host: &'static str,
    pub region: &'static str,
}

impl Message {
    pub fn random(random: &mut Rng) -> Self {
        const HOSTS: [&str; 8] =
            ["web01", "web01", "web02", "web17", "db01", "db02", "cache1", "webproxy"];
        let total = f64::from(4096 << random.u32(0..4));
        Message {
            value: random.f64() * 100.0,
            usage_user: random.f64() * 70.0,
            usage_system: random.f64() * 50.0,
            used: random.f64() * total,
            total,
            host: HOSTS[random.usize(..HOSTS.len())],
            region: ["us", "eu", "ap", "sa"][random.usize(..4)],
        }
    }
}

/// Visits 1,024 messages in ever new orders, since a branch predictor learns a fixed cycle.
#[derive(Debug)]
pub struct Order {
    messages: &'static [Message],
    random: Rng,
}

impl Default for Order {
    fn default() -> Self {
        let mut random = Rng::with_seed(1);
        Order {
            messages: Vec::leak((0..1024).map(|_| Message::random(&mut random)).collect()),
            random,
        }
    }
}

impl Order {
    pub fn fresh(&mut self, length: usize) -> Vec<&'static Message> {
        (0..length).map(|_| &self.messages[self.random.usize(..self.messages.len())]).collect()
    }
}
