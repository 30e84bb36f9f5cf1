//! EDIDs as bytes. Decoding is a view and stamping a patch: nothing is re-encoded or silently repaired.

mod held;
mod image;
mod read;

pub use held::Held;
pub use image::{BLOCK, Image, Product};
pub use read::{SIZE_LIMIT, read};

#[cfg(test)]
pub fn sample(model: &str) -> Image {
    let path = format!("{}/fixtures/{model}.hex", env!("CARGO_MANIFEST_DIR"));
    Image::new(read(&std::fs::read(path).unwrap(), None).unwrap().bytes).unwrap()
}
