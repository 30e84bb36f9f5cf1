//! What people see. It turns events into progress and verdicts, and never touches a device.

pub mod audit;
pub mod console;
mod progress;
pub mod schedule;
pub mod screen;
pub mod verdict;

pub use progress::Progress;
