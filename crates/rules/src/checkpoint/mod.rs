//! Memory as bytes: the envelope around saved tables, and the file that holds it.
//!
//! ```text
//! "TELEXPR\0"  version: u32  length of the body: u64  body  CRC-32 of all before: u32
//! ```
//!
//! Every release reads what earlier ones wrote. Any change to the bytes needs a new [`VERSION`],
//! a reader for the old one, and a fixture of its own in the tests.

mod changes;
mod file;

use telexpr_core::{Corrupt, Decoder, Encoder};

pub use changes::{Change, Changes};
pub use file::{File, FileError};

const MAGIC: &[u8] = b"TELEXPR\0";

/// The version of the format that this release writes.
pub const VERSION: u32 = 1;

/// Why a checkpoint cannot be restored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("this is not a telexpr checkpoint")]
    Foreign,
    #[error("the checkpoint is cut short")]
    Cut,
    #[error("the checkpoint is damaged")]
    Damaged,
    #[error("the checkpoint has format version {0}, which is newer than this telexpr's {VERSION}")]
    Newer(u32),
    #[error("the checkpoint holds {keys} keys, over the `keys` limit of {max}")]
    TooManyKeys { keys: usize, max: usize },
}

impl From<Corrupt> for Error {
    fn from(_: Corrupt) -> Self {
        Error::Damaged
    }
}

/// A checkpoint whose body is what `write` writes.
pub fn seal(write: impl FnOnce(&mut Encoder<'_>)) -> Vec<u8> {
    let mut bytes = [MAGIC, &VERSION.to_le_bytes(), &[0; size_of::<u64>()]].concat();
    let start = bytes.len();
    write(&mut Encoder(&mut bytes));
    let length = (bytes.len() - start) as u64;
    bytes[start - size_of::<u64>()..start].copy_from_slice(&length.to_le_bytes());
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

/// The body of a checkpoint that is whole, unaltered and of a known version.
pub fn unseal(bytes: &[u8]) -> Result<Decoder<'_>, Error> {
    let Some(rest) = bytes.strip_prefix(MAGIC) else {
        return Err(if MAGIC.starts_with(bytes) { Error::Cut } else { Error::Foreign });
    };
    let (&version, rest) = rest.split_first_chunk().ok_or(Error::Cut)?;
    match u32::from_le_bytes(version) {
        VERSION => {}
        0 => return Err(Error::Damaged),
        newer => return Err(Error::Newer(newer)),
    }
    let (&length, rest) = rest.split_first_chunk().ok_or(Error::Cut)?;
    let (body, &checksum) = rest.split_last_chunk().ok_or(Error::Cut)?;
    if (body.len() as u64) < u64::from_le_bytes(length) {
        return Err(Error::Cut);
    }
    if crc32fast::hash(&bytes[..bytes.len() - checksum.len()]) != u32::from_le_bytes(checksum) {
        return Err(Error::Damaged);
    }
    Ok(Decoder(body))
}
