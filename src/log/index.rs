//! Each serial's earlier attempts, in 256 small files, so that years of history cost neither time nor memory.
//!
//! It is derived from the log, and rebuilt from it if its folder is removed.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::PathBuf,
};

use super::{Column, Disk, Layout, LogError, Row, Verdict, day_file};
use crate::text::{printable, sha256};

const COMPLETE: &str = "complete";
const ROWS_PER_FLUSH: usize = 50_000;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct History {
    pub rows: u32,
    /// Those that are PASS or FAIL.
    pub judged: u32,
    pub passed: bool,
}

pub struct Index<'a> {
    pub disk: &'a dyn Disk,
    pub layout: &'a Layout,
}

impl Index<'_> {
    fn bucket(&self, serial: &str) -> PathBuf {
        self.layout.serials().join(&sha256(serial.as_bytes())[..2])
    }

    /// It starts a new line and ends with a mark, so that a torn entry spoils no other and matches nothing.
    fn entry(row: &Row) -> String {
        let id = row[Column::RowHash].get(..12).unwrap_or("");
        format!("\n{id} {} {}\t", &row[Column::Result], printable(&row[Column::Serial]))
    }

    pub fn add(&self, row: &Row) -> Result<(), LogError> {
        let path = self.bucket(&row[Column::Serial]);
        self.disk.append(&path, Self::entry(row).as_bytes()).map_err(LogError::at(&path))
    }

    pub fn history(&self, serial: &str) -> Result<History, LogError> {
        let path = self.bucket(serial);
        let bytes = self.disk.read(&path).map_err(LogError::at(&path))?;
        let (text, ending) = (String::from_utf8_lossy(&bytes), format!(" {}\t", printable(serial)));
        // A row that was entered again after a crash counts once.
        let entries: BTreeSet<_> =
            text.lines().filter_map(|line| line.strip_suffix(&ending)?.split_once(' ')).collect();
        let verdicts = || entries.iter().filter_map(|(_, result)| Verdict::named(result));
        Ok(History {
            rows: verdicts().count() as u32,
            judged: verdicts().filter(|verdict| verdict.judges()).count() as u32,
            passed: verdicts().any(|verdict| verdict == Verdict::Pass),
        })
    }

    pub fn complete(&self) -> Result<(), LogError> {
        let marker = self.layout.serials().join(COMPLETE);
        if self.disk.length(&marker).map_err(LogError::at(&marker))? > 0 {
            return Ok(());
        }
        let mut entries = BTreeMap::<PathBuf, String>::new();
        let flush = |entries: BTreeMap<PathBuf, String>| {
            entries.iter().try_for_each(|(path, text)| {
                self.disk.append_lazily(path, text.as_bytes()).map_err(LogError::at(path))
            })
        };
        let mut rows = 0;
        for file in self.layout.files(self.disk, |_| true)? {
            for row in day_file::rows(self.disk, &file)? {
                let row = row?;
                if row[Column::RowHash].len() == 64 {
                    entries
                        .entry(self.bucket(&row[Column::Serial]))
                        .or_default()
                        .push_str(&Self::entry(&row));
                    rows += 1;
                    if rows % ROWS_PER_FLUSH == 0 {
                        flush(std::mem::take(&mut entries))?;
                    }
                }
            }
        }
        flush(entries)?;
        self.disk
            .append(&marker, b"Remove this folder to have it rebuilt from the log.\n")
            .map_err(LogError::at(&marker))
    }
}
