//! The SMS codecs: bytes in, types out.

mod error;
mod format;
pub mod hex;
mod language;
mod number;
mod text;
mod timestamp;

pub use error::{EncodeError, Error, Problem};
pub use format::{Format, UnknownFormat};
pub use language::{Language, Languages, UnknownLanguage};
pub use number::{redact, Number, NumberError};
pub use text::Text;
pub use timestamp::Timestamp;

pub mod wap;
