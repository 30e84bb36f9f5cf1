use super::*;
use crate::devices::{
    eeprom::{Eeprom, PARTS, PageWrite},
    script::{Script, bytes},
};

const IDLE: u8 = 0b111;

fn held(pins: &str) -> String {
    format!("80 {pins} 03 ").repeat(10)
}

fn start() -> String {
    held("01") + "80 00 03 "
}

fn stop() -> String {
    held("00") + &held("01") + &held("03")
}

fn out(hex: &str) -> String {
    hex.split(' ').map(|byte| format!("11 00 00 {byte} 33 00 80 ")).collect()
}

fn transaction(body: String) -> Vec<u8> {
    bytes(&format!("81 {}{body}{} 81 87", start(), stop()))
}

fn adapter() -> (Script, Box<dyn Bus>) {
    let script = Script::new();
    // Open drain, every pin an input, three phases, and 20 MHz / 200 = 100 kHz.
    script.expect(bytes("9E 07 00  80 00 00  82 00 00  85 97 8C  8A 86 C7 00  AB 87"), [0xFA, 0xAB]);
    let write_protect = Some(WriteProtect { pin: "C0".parse().unwrap(), protects_when_high: true });
    let bus = AdapterSpec::Ft232h { serial: None, clock: Frequency::new(100e3), write_protect }
        .open(&script.host());
    (script, bus.unwrap())
}

#[test]
fn a_read_is_one_exchange_with_a_repeated_start() {
    let (script, mut bus) = adapter();
    let reads = "31 00 00 FF 13 00 00  31 00 00 FF 13 00 80 ";
    let body = format!("{}{}{}{}{}{reads}", out("A0 10"), held("02"), held("03"), start(), out("A1"));
    script.expect(transaction(body), [IDLE, 0, 0, 0, 0x12, 0x34, IDLE]);
    let mut read = [0; 2];
    bus.write_read(0x50, &[0x10], &mut read).unwrap();
    assert_eq!(read, [0x12, 0x34]);
}

#[test]
fn two_adjacent_reads_are_one_read_on_the_bus() {
    use embedded_hal::i2c::Operation::Read;
    let (script, mut bus) = adapter();
    script.expect(
        transaction(out("A1") + "31 00 00 FF 13 00 00  31 00 00 FF 13 00 80 "),
        [IDLE, 0, 1, 2, IDLE],
    );
    let (mut first, mut second) = ([0], [0]);
    bus.transaction(0x50, &mut [Read(&mut first), Read(&mut second)]).unwrap();
    assert_eq!([first, second], [[1], [2]]);
}

#[test]
fn a_page_is_written_and_then_polled_for() {
    // A 24C08 has its high address bits in the device address; a 24C32 has two address bytes.
    for (part, selected) in [(PARTS[3], "A4 10"), (PARTS[5], "A0 02 10")] {
        let (script, mut bus) = adapter();
        let acknowledged = vec![0; selected.split(' ').count() + 1];
        script
            .expect(transaction(out(selected) + &out("5A")), [&[IDLE], &acknowledged[..], &[IDLE]].concat());
        script
            .expect(transaction(out("A0")), [IDLE, 1, IDLE])
            .expect(transaction(out("A0")), [IDLE, 0, IDLE]);
        let written = Eeprom { bus: &mut *bus, part, clock: &*script.clock }.write_page(0x210, &[0x5A]);
        assert_eq!(written.unwrap(), PageWrite::Cycled);
        script.assert_done();
    }
}

#[test]
fn write_protect_is_driven_only_between_acquire_and_release() {
    let (script, mut bus) = adapter();
    for upper_port in ["01 01", "00 01", "01 01", "00 00"] {
        script.expect(bytes(&format!("82 {upper_port} 80 03 03 81 87")), [IDLE]);
    }
    bus.acquire().and_then(|()| bus.allow_writes(true)).and_then(|()| bus.allow_writes(false)).unwrap();
    bus.release().unwrap();
    script.assert_done();
}

#[test]
fn a_low_sda_is_never_taken_for_acknowledges() {
    let (script, mut bus) = adapter();
    script.expect(transaction(out("A0")), [0b001, 0, 0b001]);
    assert!(matches!(bus.poll(0x50), Err(BusError::SdaLow)));
}
