//! A request to stop, which any thread or signal may raise and the cycle heeds between its steps.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering::SeqCst},
};

use crate::clock::{Clock, Moment, millis};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aborted {
    ByOperator,
    BySignal,
}

#[derive(Clone, Default)]
pub struct Abort {
    /// Set by a signal handler, and never cleared: the process is to end.
    pub signal: Arc<AtomicBool>,
    key: Arc<AtomicBool>,
}

impl Abort {
    /// Stops the unit under test, and not the station.
    pub fn press(&self) {
        self.key.store(true, SeqCst);
    }

    pub fn release(&self) {
        self.key.store(false, SeqCst);
    }

    pub fn signalled(&self) -> bool {
        self.signal.load(SeqCst)
    }

    pub fn check(&self) -> Result<(), Aborted> {
        match (self.key.load(SeqCst), self.signalled()) {
            (true, _) => Err(Aborted::ByOperator),
            (_, true) => Err(Aborted::BySignal),
            _ => Ok(()),
        }
    }

    pub fn sleep_until(&self, clock: &dyn Clock, moment: Moment) -> Result<(), Aborted> {
        while self.check().map(|()| clock.now() < moment)? {
            clock.sleep_until(moment.min(clock.now() + millis(20)));
        }
        Ok(())
    }
}
