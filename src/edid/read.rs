//! EDID files: raw bytes, or hex text.

use crate::text;

pub const SIZE_LIMIT: u64 = 4 << 20;

pub struct Found {
    pub bytes: Vec<u8>,
    pub warnings: Vec<String>,
}

pub fn read(file: &[u8], _choice: Option<usize>) -> Result<Found, String> {
    if file.starts_with(&super::image::HEADER) {
        return Ok(Found { bytes: file.to_vec(), warnings: vec![] });
    }
    let text = text::decode(file).text;
    let digits: String =
        text.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace).collect();
    Ok(Found { bytes: hex::decode(digits).map_err(|error| error.to_string())?, warnings: vec![] })
}
