//! `run` and `demo`: the operator's loop.

use std::{
    io::{self, BufReader, IsTerminal, Read},
    path::{Path, PathBuf},
    rc::Rc,
    sync::mpsc::{self, Receiver, RecvTimeoutError},
    time::Duration,
};

use super::{
    exit::{Done, Exit, Failure},
    session::{Session, StationArgs},
    test::{refuse_if_attended, show},
};
use crate::{
    abort::Abort,
    config::{Setup, Shipped},
    cycle::Unit,
    log::Verdict,
    sim::FAULTY_SERIALS,
    text::{list, printable},
    ui::{Progress, console},
};

/// Run the operator's loop: scan, go, verdict
///
/// When standard input is no terminal, each line is a scan and a go, and each unit prints one line.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  panelstation run stations/simulated.toml --operator 4711")]
pub struct Run {
    #[command(flatten)]
    files: StationArgs,
    /// Who is testing, for the log
    #[arg(long, value_name = "ID", default_value = "", hide_default_value = true)]
    operator: String,
}

/// Try the operator's screen on a simulated bench; needs no files
#[derive(clap::Args)]
#[command(after_help = "Example:\n  panelstation demo")]
pub struct Demo {
    /// The folder for the log
    #[arg(long, value_name = "DIR", default_value = "logs")]
    logs: PathBuf,
}

impl Run {
    pub fn run(self, abort: &Abort) -> Done {
        serve(self.files.load()?, Some(&self.files), &self.operator, abort)
    }
}

impl Demo {
    pub fn run(self, abort: &Abort) -> Done {
        let mut setup = Setup::load(&Shipped, Path::new("stations/simulated.toml"), None)?;
        setup.station.logs = self.logs;
        console::note(format!(
            "Type a serial such as DEMO-0001, or a faulty panel's: {}",
            list(FAULTY_SERIALS.map(|(name, _)| name), ", ")
        ));
        serve(Rc::new(setup), None, "", abort)
    }
}

fn serve(setup: Rc<Setup>, files: Option<&StationArgs>, operator: &str, abort: &Abort) -> Done {
    refuse_if_attended(&setup, operator)?;
    let mut session = Session::open(setup.clone(), files, abort)?;
    session.bench.check_calibration()?;
    session.notices().into_iter().for_each(console::note);
    if let Err(stop) = session.bench.get_ready(&Progress::of_steps()) {
        console::note(Failure::from(stop).message);
    }
    let lines = read_lines();
    while let Some(line) = next(&lines, &mut session, abort) {
        if line.trim().is_empty() {
            continue;
        }
        let admitted =
            Unit::new(&setup, &line, operator).and_then(|unit| Ok((session.bench.admit(&unit)?, unit)));
        match admitted {
            Err(refusal) => console::note(format!("Refused: {}", printable(&refusal.0))),
            Ok((warning, unit)) => {
                warning.into_iter().for_each(console::note);
                if io::stdin().is_terminal() {
                    console::note("Press Enter to go.");
                    if next(&lines, &mut session, abort).is_none() {
                        break;
                    }
                }
                let outcome = session.test(&unit, &Progress::of_steps());
                show(&outcome, false);
                if abort.signalled() && outcome.verdict() == Verdict::Aborted {
                    return Ok(Exit::Aborted);
                }
            }
        }
        console::flush(abort);
    }
    Ok(Exit::Success)
}

/// Waits for the next request, and meanwhile moves waiting rows into the log. `None` ends the loop.
pub fn next<T>(requests: &Receiver<T>, session: &mut Session, abort: &Abort) -> Option<T> {
    for tick in 1_u64.. {
        match requests.recv_timeout(Duration::from_millis(50)) {
            _ if abort.signalled() => break,
            Err(RecvTimeoutError::Timeout) if tick % 20 == 0 => _ = session.bench.log().merge_waiting(),
            Err(RecvTimeoutError::Timeout) => {}
            request => return request.ok(),
        }
    }
    None
}

/// Standard input, line by line, in whichever encoding a byte-order mark says.
fn read_lines() -> Receiver<String> {
    const LONGEST: usize = 1024;
    let (lines, receiver) = mpsc::sync_channel(0);
    std::thread::spawn(move || {
        let input = encoding_rs_io::DecodeReaderBytesBuilder::new().strip_bom(true).build(io::stdin());
        let mut line = Vec::new();
        for byte in BufReader::new(input).bytes().map_while(Result::ok).chain([b'\n']) {
            if byte == b'\n' || byte == b'\r' {
                let _ = lines.send(String::from_utf8_lossy(&std::mem::take(&mut line)).into_owned());
            } else if line.len() < LONGEST {
                line.push(byte);
            }
        }
    });
    receiver
}
