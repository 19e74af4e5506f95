//! SIGINT and SIGTERM, for runs that have something to put in order before they end.
//!
//! Whoever calls [`catch`] must look at [`is_caught`] often, and must not wait long for anything.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result};
use signal_hook::consts::{SIGINT, SIGTERM};

static CAUGHT: OnceLock<Arc<AtomicBool>> = OnceLock::new();

/// From now on, either signal asks the run to stop instead of ending the process.
pub(crate) fn catch() -> Result<()> {
    for signal in [SIGINT, SIGTERM] {
        let flag = CAUGHT.get_or_init(Arc::default).clone();
        signal_hook::flag::register(signal, flag).context("cannot catch signals")?;
    }
    Ok(())
}

pub(crate) fn is_caught() -> bool {
    CAUGHT.get().is_some_and(|flag| flag.load(Ordering::Relaxed))
}
