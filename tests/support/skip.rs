//! Saying that a test did not run. `scripts/test` gathers these lines into its summary.
#![allow(dead_code)] // Each suite uses its own share.

use std::io::Write;

/// Names the calling test and the reason, past the harness's capture of its output.
pub fn skip(why: &str) {
    let thread = std::thread::current();
    let line = format!("skipped: {}: {why}\n", thread.name().unwrap_or("a test"));
    std::io::stderr().write_all(line.as_bytes()).unwrap();
}

/// Skips the calling test for want of something that CI must have, such as a tool or root.
pub fn skip_without(need: &str) {
    assert!(std::env::var_os("CI").is_none(), "this test needs {need}");
    skip(&format!("it needs {need}"));
}
