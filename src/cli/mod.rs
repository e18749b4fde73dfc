//! The commands of `ismsd` and `smsctl`.
