//! Where the daemon's log goes: logcat on Android, standard error elsewhere.

use log::LevelFilter;

#[cfg(target_os = "android")]
pub(super) fn start(level: LevelFilter) {
    let config = android_logger::Config::default().with_tag("ismsd").with_max_level(level);
    android_logger::init_once(config);
}

#[cfg(not(target_os = "android"))]
pub(super) fn start(level: LevelFilter) {
    if log::set_logger(&StandardError).is_ok() {
        log::set_max_level(level);
    }
}

#[cfg(not(target_os = "android"))]
struct StandardError;

#[cfg(not(target_os = "android"))]
impl log::Log for StandardError {
    /// The binder library reports every client's mistake as an error, and may quote its data.
    fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
        metadata.target().starts_with("ismsd")
    }

    fn log(&self, record: &log::Record<'_>) {
        use std::io::Write;

        if self.enabled(record.metadata()) {
            let line =
                format!("ismsd: {}: {}\n", record.level().as_str().to_lowercase(), record.args());
            let _ = std::io::stderr().write_all(line.as_bytes());
        }
    }

    fn flush(&self) {}
}
