//! Station, fixture and meter files, read into checked values. Nothing here opens a device.

mod bench;
mod blueprint;
mod document;
mod files;
mod fixture;
mod fixture_file;
mod probes;
mod problem;
mod setup;
mod shape;
mod station;
mod station_file;
#[cfg(test)]
pub mod tests;
mod wiring;

pub use bench::Contact;
pub use files::{FileSystem, Files, SHIPPED, Shipped, read_limited};
pub use fixture::Fixture;
pub use fixture_file::Action;
pub use probes::{CurrentProbe, Inrush, Probes};
pub use problem::{Problem, Problems};
pub use setup::{Checked, FileKind, Setup, Snapshot, check};
pub use station::Station;
pub use station_file::{Method, Start};
