//! The commands of `ismsd` and `smsctl`.

pub mod modem;
pub mod printable;
