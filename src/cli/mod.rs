//! The commands of `ismsd` and `smsctl`.

pub mod printable;
