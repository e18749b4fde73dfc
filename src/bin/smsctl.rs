//! The command-line client.

fn main() -> std::process::ExitCode {
    ismsd::cli::smsctl::main()
}
