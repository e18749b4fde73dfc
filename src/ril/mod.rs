//! The rild socket protocol.
