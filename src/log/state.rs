//! What a station remembers between processes.
//!
//! The file has two slots, written in turn and in place. A torn write spoils only the newer one, and a
//! full disk stops neither.

use std::{io, path::Path};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{Disk, Row};
use crate::text::sha256;

const SLOT: usize = 64 << 10;

/// The newest row of the chain.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Head {
    pub row: u64,
    pub hash: String,
    pub day: String,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct State {
    generation: u64,
    pub station: String,
    pub head: Head,
    /// The file that the head went to, and its length then. While that holds, the file needs no look.
    pub tail: (String, u64),
    /// Attempts that have no row yet. One in progress is here as the row that it would get after a crash.
    pub owed: Vec<Row>,
    /// A line may be on.
    pub powered: bool,
    /// Every line has been off since then.
    pub off_since: Option<Timestamp>,
}

impl State {
    /// `None` if neither slot is whole.
    pub fn parse(file: &[u8]) -> Option<Self> {
        let parse = |slot: &[u8]| {
            let line = str::from_utf8(slot.split(|byte| *byte == b'\n').next()?).ok()?;
            let (hash, json) = line.split_once(' ')?;
            serde_json::from_str::<Self>(json).ok().filter(|_| sha256(json.as_bytes()) == hash)
        };
        file.chunks(SLOT).filter_map(parse).max_by_key(|state| state.generation)
    }

    pub fn save(&mut self, disk: &dyn Disk, path: &Path) -> io::Result<()> {
        let missing = (2 * SLOT).saturating_sub(disk.length(path)? as usize);
        if missing > 0 {
            disk.append(path, &vec![b'\n'; missing])?;
        }
        let generation = self.generation + 1;
        let json = serde_json::to_string(&Self { generation, ..self.clone() })?;
        let line = format!("{} {json}\n", sha256(json.as_bytes()));
        if line.len() > SLOT {
            return Err(io::Error::other("too many rows are waiting to be written"));
        }
        disk.overwrite(path, generation % 2 * SLOT as u64, line.as_bytes())?;
        self.generation = generation;
        Ok(())
    }
}
