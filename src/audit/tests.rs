use std::{fs, path::PathBuf, rc::Rc};

use calamine::{Data, Reader, Xlsx};

use super::{cells::*, *};
use crate::{
    log::{Column, Layout, LocalDisk, Logbook, Row},
    text::{saved_forms, sha256},
};

/// Logs as a station writes them.
struct Logs(tempfile::TempDir);

/// Station, day of March, serial, result and IDD.
type Unit = (&'static str, u8, &'static str, &'static str, f64);

const WEEK: [Unit; 8] = [
    ("st1", 2, "000123", "PASS", 250.006),
    ("st1", 2, "B", "FAIL", 450.5),
    ("st1", 2, "B", "PASS", 260.0),
    ("st1", 3, "C", "ERROR", 0.0),
    ("st1", 3, "C", "PASS", 240.25),
    ("st1", 4, "12E345", "FAIL", 440.0),
    ("st1", 4, "E", "PASS", 255.0),
    ("st2", 5, "E", "FAIL", 401.0),
];

impl Logs {
    fn of(units: &[Unit], change: impl Fn(&mut Row)) -> Self {
        let logs = Self(tempfile::tempdir().unwrap());
        for (minute, &(station, day, serial, result, idd)) in units.iter().enumerate() {
            let mut row = Row::default();
            let (time, config) = (
                format!("2026-03-{day:02}T08:{minute:02}:00.250+08:00"),
                "station = 's'\nfixture = 'f'\nimage = '00ff'\n",
            );
            let step = if result == "PASS" { "" } else { "idd" };
            let cells = [
                (Column::StartedAt, &*time),
                (Column::Station, station),
                (Column::Serial, serial),
                (Column::Result, result),
            ];
            let fixed = [
                (Column::Operator, "=Zoë <b>"),
                (Column::Model, "M<1>"),
                (Column::IddMin, "50"),
                (Column::IddMax, "400"),
                (Column::FailedStep, step),
            ];
            let more =
                [(Column::Simulated, "false"), (Column::CycleMs, "60000"), (Column::Idd, &*idd.to_string())]
                    .map(|(c, text)| (c, text.to_owned()));
            cells.into_iter().chain(fixed).for_each(|(column, text)| row.set(column, text));
            more.into_iter()
                .chain([
                    (Column::EdidSha256, sha256(&[0, 255])),
                    (Column::ConfigSha256, sha256(config.as_bytes())),
                ])
                .for_each(|(c, text)| row.set(c, text));
            change(&mut row);
            let mut book = Logbook::new(Rc::new(LocalDisk), Layout::new(logs.0.path(), station), station);
            book.begin(row.clone(), config).and_then(|()| book.finish(row)).unwrap();
        }
        logs
    }

    fn week() -> Self {
        Self::of(&WEEK, |_| ())
    }

    fn day(&self, day: u8) -> PathBuf {
        self.0.path().join(format!("st1_2026-03-{day:02}.csv"))
    }

    fn archive(&self) -> Archive {
        Archive::new(&[self.0.path().into()], None).unwrap()
    }

    fn edit(&self, day: u8, change: impl FnOnce(&mut Vec<String>)) {
        let mut lines: Vec<_> =
            fs::read_to_string(self.day(day)).unwrap().split_inclusive('\n').map(String::from).collect();
        change(&mut lines);
        fs::write(self.day(day), lines.concat()).unwrap();
    }

    /// Saves a day again as a German spreadsheet would, with its columns reversed, a title and empty rows.
    fn resave(&self, day: u8, cell: impl Fn(&str) -> String) -> String {
        let mut writer = csv::WriterBuilder::new().delimiter(b';').from_writer(b"Linie 1\n\n".to_vec());
        for record in csv::ReaderBuilder::new()
            .has_headers(false)
            .from_path(self.day(day))
            .unwrap()
            .into_records()
            .flatten()
        {
            let respelled = |text: &str| {
                if text.parse::<f32>().is_ok() {
                    text.replace('.', ",")
                } else {
                    text.replace("false", "FALSCH")
                }
            };
            writer.write_record(record.iter().rev().map(|text| cell(&respelled(text)))).unwrap();
        }
        let text = String::from_utf8(writer.into_inner().unwrap()).unwrap() + ";;;\n";
        fs::write(self.day(day), &text).unwrap();
        text
    }

    /// The findings, and then the notes.
    fn verify(&self) -> (String, String) {
        let mut archive = self.archive();
        (archive.verify(&[], false).unwrap().findings.lines().join("\n"), archive.remarks.lines().join("\n"))
    }

    fn summary(&self) -> Summary {
        self.archive().summarize(&Filter::default(), false, true).unwrap()
    }
}

fn rehashed(line: &str, column: Column, value: &str) -> String {
    let mut row = Row::read_all((Row::header() + line).as_bytes()).next().unwrap().unwrap();
    row.set(column, value);
    row.set(Column::RowHash, row.hash());
    row.to_csv()
}

#[test]
fn each_edit_is_found_by_file_and_line() {
    assert_eq!(Logs::week().verify(), (String::new(), String::new()));
    type Edit = fn(&mut Vec<String>);
    let edits: [(u8, Edit, &str); 11] = [
        (
            2,
            |lines| lines[2] = lines[2].replace("450.5", "450.6"),
            "02.csv, line 3: the row of B was changed",
        ),
        (
            2,
            |lines| lines[2] = rehashed(&lines[2], Column::Operator, "x"),
            "02.csv, line 3: this row was replaced",
        ),
        (
            4,
            |lines| lines[2] = rehashed(&lines[2], Column::Operator, "x"),
            "04.csv, line 3: this row was replaced",
        ),
        (2, |lines| _ = lines.remove(2), "02.csv, line 3: removed before this line: row 2 of st1"),
        (2, |lines| _ = lines.remove(1), "02.csv, line 2: row 1 of st1 should come before"),
        (2, |lines| lines.swap(1, 2), "02.csv, line 3: rows were reordered"),
        (2, |lines| lines.push(lines[3].clone()), "02.csv, line 5: a row was added"),
        (
            4,
            |lines| lines.push(rehashed(&lines[2], Column::RowNumber, "8")),
            "04.csv, line 4: the rows from here on were added",
        ),
        (2, |lines| lines.insert(2, "a remark\r\n".into()), "02.csv, line 3: this is no whole row"),
        (4, |lines| _ = lines.pop(), "04.csv, line 2: the end is cut off: st1 also wrote row 7"),
        (3, |lines| lines.clear(), "a day's file may be missing between 2026-03-02 and 2026-03-04"),
    ];
    for (day, edit, expected) in edits {
        let logs = Logs::week();
        logs.edit(day, edit);
        assert!(logs.verify().0.contains(expected), "{expected}\n{}", logs.verify().0);
    }
}

#[test]
fn a_hash_that_was_kept_elsewhere_finds_an_end_that_was_cut_off_with_its_state() {
    let logs = Logs::week();
    let kept = [logs.archive().verify(&[], false).unwrap().ends.remove(0).newest_hash];
    assert_eq!(logs.archive().verify(&kept, false).unwrap().findings.count(), 0);
    fs::remove_dir_all(logs.0.path().join("state")).unwrap();
    fs::remove_file(logs.day(4)).unwrap();
    assert!(!logs.archive().verify(&[], false).unwrap().ends[0].end_checked);
    assert_eq!(logs.archive().verify(&kept, false).unwrap().findings.count(), 1);
}

#[test]
fn a_verdict_is_held_against_its_own_limits() {
    let logs = Logs::of(&[("st1", 2, "A", "PASS", 400.001), ("st1", 2, "B", "FAIL", 400.0)], |_| ());
    let (findings, _) = logs.verify();
    assert!(
        findings.contains("PASS with IDD at 400.001 mA") && findings.contains("400 mA is within"),
        "{findings}"
    );
}

#[test]
fn a_row_torn_by_a_crash_is_no_edit_and_no_unit() {
    let logs = Logs::of(&WEEK[..1], |_| ());
    logs.edit(2, |lines| lines.push(lines[1].replace("000123", "TORN")[..120].into()));
    assert!(logs.verify().0.contains("line 3"));
    let row = Row::read_all(&fs::read(logs.day(2)).unwrap()[..]).next().unwrap().unwrap();
    let mut book = Logbook::new(Rc::new(LocalDisk), Layout::new(logs.0.path(), "st1"), "st1");
    book.finish(row).unwrap();
    assert!(
        matches!(logs.verify(), (findings, notes) if findings.is_empty() && notes.contains("line 3: torn by a crash"))
    );
    assert_eq!((logs.summary().units, logs.summary().left_out.unreadable), (1, 1));
}

#[test]
fn a_file_that_was_merely_saved_again_verifies_and_gives_the_same_figures() {
    let logs = Logs::week();
    let figures = || serde_json::to_string(&logs.summary()).unwrap();
    let untouched = figures();
    for form in saved_forms(&logs.resave(2, |cell| cell.into())) {
        fs::write(logs.day(2), form).unwrap();
        assert!(
            matches!(logs.verify(), (findings, notes) if findings.is_empty() && notes.contains("none of its values has changed")),
            "{:?}",
            logs.verify()
        );
        assert_eq!(figures(), untouched);
    }
}

#[test]
fn what_a_spreadsheet_destroyed_is_told_from_an_edit() {
    let cases = [
        ("450,5", "350,5", "line 5: the row of B was changed"),
        ("000123", "123", "dropped leading zeros"),
        ("000123", "1,2E+11", "such as 1.2E+11"),
        ("2026-03-02T08:00:00.250+08:00", "02.03.2026 08:00", "rewritten its time"),
    ];
    for (old, new, expected) in cases {
        let logs = Logs::week();
        logs.resave(2, |cell| cell.replace(old, new));
        assert!(logs.verify().0.contains(expected), "{}", logs.verify().0);
    }
}

#[test]
fn the_figures_agree_with_a_calculation_by_hand_and_copies_count_once() {
    let logs = Logs::week();
    fs::copy(logs.day(2), logs.0.path().join("copy.CSV")).unwrap();
    logs.resave(2, |cell| cell.into());
    assert_eq!(logs.verify().0, "");
    let summary = logs.summary();
    assert_eq!((summary.units, summary.first_pass_yield, summary.final_yield), (5, Some(0.6), Some(0.6)));
    assert_eq!(
        (summary.retests, summary.errors, summary.failures[0].count, summary.left_out.copies),
        (2, 1, 3, 3)
    );
    assert_eq!(summary.units_per_hour.map(f64::round), Some(38.0), "five units in 3 + 2 + 2 + 1 minutes");
    let values: Vec<_> = WEEK.iter().filter(|unit| unit.3 != "ERROR").map(|unit| unit.4).collect();
    let mean = values.iter().sum::<f64>() / 7.0;
    let deviation = (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / 6.0).sqrt();
    assert!((summary.measurements[0].cpk.unwrap() - (400.0 - mean) / (3.0 * deviation)).abs() < 1e-12);

    let filter = Filter {
        from: Some(jiff::civil::date(2026, 3, 4)),
        station: vec!["ST1".into()],
        ..Filter::default()
    };
    let filtered = logs.archive().summarize(&filter, false, false).unwrap();
    assert_eq!((filtered.units, filtered.final_yield), (2, Some(0.5)));
}

#[test]
fn models_limits_and_methods_are_never_pooled() {
    let units = ["A", "B", "C", "D", "E", "F", "SIM", "SOAK"]
        .map(|serial| ("st1", 2, serial, "PASS", 200.0 + f64::from(serial.as_bytes()[0])));
    let logs = Logs::of(&units, |row| {
        let idd = row[Column::Idd].to_owned();
        let changes = match &row[Column::Serial] {
            "A" | "B" => vec![
                (Column::Inrush, &*idd),
                (Column::InrushMax, "1500"),
                (Column::InrushMethod, "indicative"),
            ],
            "C" | "D" => vec![(Column::Model, "N")],
            "E" | "F" => vec![(Column::IddMax, "450")],
            "SIM" => vec![(Column::Simulated, "true")],
            _ => vec![(Column::SoakCycle, "1")],
        };
        changes.into_iter().for_each(|(column, text)| row.set(column, text));
    });
    let summary = logs.summary();
    let groups: Vec<_> =
        summary.measurements.iter().map(|spread| (spread.name, spread.count, spread.cpk.is_some())).collect();
    assert_eq!(groups, [("inrush", 2, false), ("idd", 2, true), ("idd", 2, true), ("idd", 2, true)]);
    assert_eq!((summary.units, summary.left_out.simulated, summary.left_out.soak), (6, 1, 1));
}

#[test]
fn dates_and_numbers_are_read_in_every_spelling_or_called_ambiguous() {
    let spellings = [
        "2026-03-14 15:04",
        "2026/3/14 下午 03:04:00",
        "14.03.26 15:04",
        "3/14/2026 3:04 PM",
        "14/03/2026 15:04",
        "14-Mar-26 15:04",
        "March 14, 2026 15:04",
        "46095,62777778",
    ];
    for text in spellings {
        assert_eq!(
            when(text, None).map(|when| when.local),
            Ok(jiff::civil::date(2026, 3, 14).at(15, 4, 0, 0)),
            "{text}"
        );
    }
    assert_eq!(when("02/03/2026 8:00", None), Err(Ambiguous::DayAndMonth));
    assert_eq!(date_order("02/03/2026 8:00", "st1_2026-03-02.csv"), Some(DateOrder::Dmy));
    let (point, comma) = (Some(DecimalMark::Point), Some(DecimalMark::Comma));
    assert_eq!(
        [number("1,500", point), number("1,500", comma), number("1.500,5", None)],
        [1500.0, 1.5, 1500.5].map(|value| Ok(Some(value)))
    );
    assert_eq!(
        [number("1,500", None), number("1.500", comma), number("NaN", point)],
        [Ambiguous::Mark, Ambiguous::Mark, Ambiguous::NoNumber].map(Err)
    );
}

#[test]
fn an_ambiguous_date_gets_a_message_and_is_not_filtered_by_a_guess() {
    let logs = Logs::of(&WEEK[..1], |_| ());
    logs.resave(2, |cell| if cell.starts_with("2026-") { "02/03/2026 08:00".into() } else { cell.into() });
    fs::rename(logs.day(2), logs.0.path().join("line.csv")).unwrap();
    let mut archive = logs.archive();
    assert_eq!(archive.summarize(&Filter::default(), false, false).unwrap().units, 1);
    assert!(
        archive.remarks.lines()[0]
            .contains("line 4: \"02/03/2026 08:00\" could have the day or the month first")
    );
    let march = Filter { from: Some(jiff::civil::date(2026, 3, 1)), ..Filter::default() };
    assert!(archive.summarize(&march, false, false).is_err());
    archive.dates = Some(DateOrder::Dmy);
    assert_eq!(archive.summarize(&march, false, false).unwrap().units, 1);
}

#[test]
fn a_serials_history_spans_stations_and_has_its_edid_and_configuration() {
    let logs = Logs::week();
    let (found, _) = logs.archive().find("e").unwrap();
    assert_eq!(
        found.iter().map(|found| (&found.row[Column::Station], found.edid.clone())).collect::<Vec<_>>(),
        [("st1", Some(vec![0, 255])), ("st2", Some(vec![0, 255]))]
    );
    let hash = &found[0].row[Column::ConfigSha256];
    assert_eq!(logs.archive().config(&hash[..8]).unwrap().fixture, "f");
    fs::write(Layout::new(logs.0.path(), "").config(hash), "station = 'x'").unwrap();
    assert!(
        logs.archive().config(hash).is_err() && logs.verify().0.contains("stored configuration was changed")
    );
}

#[test]
fn the_report_is_whole_in_itself_and_keeps_text_as_text() {
    let html = Logs::week().summary().to_html(&Filter::default(), &["<script>".into()]);
    assert!(html.contains("M&lt;1&gt;") && html.contains("max 400") && html.matches("<svg").count() == 3);
    assert!(["<script", "M<1>", "http", "NaN", "inf"].iter().all(|text| !html.contains(text)));
}

#[test]
fn the_workbook_keeps_serials_as_text_and_goes_on_in_further_sheets() {
    let mut file = tempfile::tempfile().unwrap();
    Logs::week().archive().export_in_sheets_of(&Filter::default(), 5).unwrap().save(&mut file).unwrap();
    let sheets = Xlsx::new(file).unwrap().worksheets();
    assert_eq!(sheets.iter().map(|(_, cells)| cells.height()).collect::<Vec<_>>(), [6, 4]);
    let cell = |sheet: usize, column: Column| sheets[sheet].1[(1, column as usize)].clone();
    let texts = [cell(0, Column::Serial), cell(1, Column::Serial), cell(0, Column::Operator)];
    assert_eq!(texts, ["000123", "12E345", "=Zoë <b>"].map(|text| Data::String(text.into())));
    assert_eq!(cell(0, Column::Idd), Data::Float(250.006));
    assert!(
        matches!(cell(0, Column::StartedAt), Data::DateTime(at) if at.to_ymd_hms_milli() == (2026, 3, 2, 8, 0, 0, 250))
    );
}

#[test]
fn no_damage_to_a_log_makes_an_audit_panic_or_pass() {
    let logs = Logs::of(&WEEK[..3], |_| ());
    let original = fs::read(logs.day(2)).unwrap();
    for at in
        (Row::header().len()..original.len()).step_by(3).filter(|at| !original[*at].is_ascii_whitespace())
    {
        let mut damaged = original.clone();
        damaged[at] = [b'x', b'"', 0xFF, 0, b'\n'][at % 5];
        fs::write(logs.day(2), &damaged).unwrap();
        assert!(damaged == original || !logs.verify().0.is_empty(), "byte {at}");
        logs.summary().to_html(&Filter::default(), &[]);
    }
}
