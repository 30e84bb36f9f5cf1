//! Serial EEPROMs at 0x50. The part comes from the fixture: probing for it could write to a small one.

use std::time::Duration;

use super::i2c::{Bus, BusError};
use crate::clock::{Clock, millis};

/// The only address ever used, with the block bits of a 24C04 to 24C16. Scanning can lock a 34C02 for ever.
pub const ADDRESS: u8 = 0x50;
/// Datasheets allow a write cycle 10 ms.
const WRITE_CYCLE_DEADLINE: Duration = millis(50);
/// Never crosses a block of 256, and takes well under the adapter's time-out at the slowest clock.
const READ_CHUNK: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Part {
    pub name: &'static str,
    pub size: usize,
    /// The smallest page that any vendor's part of this name has.
    pub page: usize,
    pub address_bytes: usize,
    /// It starts in transmit-only mode and listens once SCL has fallen.
    pub needs_waking: bool,
}

const fn part(name: &'static str, size: usize, page: usize, address_bytes: usize) -> Part {
    Part { name, size, page, address_bytes, needs_waking: false }
}

pub const PARTS: [Part; 8] = [
    part("24c01", 128, 8, 1),
    part("24c02", 256, 8, 1),
    part("24c04", 512, 16, 1),
    part("24c08", 1024, 16, 1),
    part("24c16", 2048, 16, 1),
    part("24c32", 4096, 32, 2),
    part("24c64", 8192, 32, 2),
    Part { needs_waking: true, ..part("24lc21a", 128, 8, 1) },
];

impl Part {
    /// The bus address and the bytes that select `offset`.
    fn locate(&self, offset: usize) -> (u8, Vec<u8>) {
        let [high, low] = (offset as u16).to_be_bytes();
        if self.address_bytes == 2 { (ADDRESS, vec![high, low]) } else { (ADDRESS | high & 7, vec![low]) }
    }
}

/// What became of a page. Only a read-back proves that it was stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PageWrite {
    /// The chip was busy afterwards, so it ran a write cycle.
    Cycled,
    /// The chip answered again at once, as one does that acknowledges and discards.
    Instant,
    Refused,
}

pub struct Eeprom<'a> {
    pub bus: &'a mut dyn Bus,
    pub part: Part,
    pub clock: &'a dyn Clock,
}

impl Eeprom<'_> {
    pub fn acquire(&mut self) -> Result<(), BusError> {
        self.bus.acquire()?;
        if self.part.needs_waking { self.await_answer().map(drop) } else { Ok(()) }
    }

    /// Reads `length` bytes from the start, and tells `progress` how many it has.
    pub fn read(&mut self, length: usize, progress: impl Fn(usize)) -> Result<Vec<u8>, BusError> {
        let mut bytes = vec![0; length];
        for (nth, chunk) in bytes.chunks_mut(READ_CHUNK).enumerate() {
            let (address, offset) = self.part.locate(nth * READ_CHUNK);
            self.bus.write_read(address, &offset, chunk)?;
            progress(nth * READ_CHUNK + chunk.len());
        }
        Ok(bytes)
    }

    /// Writes within one page, and polls until the chip answers again.
    pub fn write_page(&mut self, offset: usize, bytes: &[u8]) -> Result<PageWrite, BusError> {
        let (address, mut message) = self.part.locate(offset);
        message.extend(bytes);
        match self.bus.write(address, &message) {
            Ok(()) => Ok(if self.await_answer()? { PageWrite::Cycled } else { PageWrite::Instant }),
            // The kernel does not say which byte was refused. If the chip is there, it was the data.
            Err(BusError::DataRefused | BusError::NoAnswer) => {
                self.await_answer().map(|_| PageWrite::Refused)
            }
            Err(error) => Err(error),
        }
    }

    /// Whether the chip had to be waited for.
    fn await_answer(&mut self) -> Result<bool, BusError> {
        let deadline = self.clock.now() + WRITE_CYCLE_DEADLINE;
        let mut waited = false;
        loop {
            // Read before the poll, so that a host that was held up still asks once more.
            let overdue = self.clock.now() > deadline;
            match self.bus.poll(ADDRESS) {
                Err(BusError::NoAnswer) if !overdue => waited = true,
                outcome => return outcome.map(|()| waited),
            }
        }
    }
}
