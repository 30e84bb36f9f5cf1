//! What a cycle tells whoever is watching.

use std::{fmt, time::Duration};

use crate::log::Row;

/// As in the log's `failed_step`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Setup,
    Edid,
    Inrush,
    Idd,
    Vdd,
    Pdd,
    Backlight,
    Visual,
    PowerOff,
    Log,
    Timing,
    Relay,
    Abort,
    Crash,
    Internal,
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&format!("{self:?}").replace("Off", "_off").to_lowercase())
    }
}

#[derive(Clone, Debug)]
pub enum Event {
    /// This step begins.
    Step(Step),
    /// So much of the current step is done.
    Progress { done: usize, total: usize },
    /// The backlight is on, and the operator has this long to judge the picture.
    Question(Duration),
    /// An earlier attempt, cut short by a crash or a full disk, has got its row.
    Recovered(Row),
}

/// Neither method may block: a screen must never delay an edge.
pub trait Observer {
    fn tell(&self, event: Event);

    /// Whether the picture is good, once the operator has said.
    fn answer(&self) -> Option<bool> {
        None
    }
}

/// Nobody is watching.
impl Observer for () {
    fn tell(&self, _: Event) {}
}
