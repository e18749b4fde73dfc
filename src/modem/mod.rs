//! A simulated rild.
