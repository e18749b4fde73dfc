//! The daemon.

fn main() -> std::process::ExitCode {
    ismsd::cli::daemon::main()
}
