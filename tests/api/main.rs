//! The shape of the crate: what it has promised to keep, and which way its imports run.

mod imports;
mod release_0_1_0;
