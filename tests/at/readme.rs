//! The README's lines from a plugged-in modem to a sent text, run as they stand.

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use ismsd::simulator::AtConfig;
use nix::sys::signal::{killpg, Signal};
use nix::unistd::Pid;

use crate::rig::Rig;
use crate::support::{next, Running, FRIEND};

const PORT: &str = "/dev/ttyUSB2";

/// The shell, the daemon that it starts and `smsctl inbox --follow`, killed together.
struct Group(Pid);

impl Drop for Group {
    fn drop(&mut self) {
        let _ = killpg(self.0, Signal::SIGKILL);
    }
}

#[test]
fn a_long_text_is_sent_and_delivered_and_a_reply_is_received() {
    let readme = include_str!("../../README.md");
    let blocks = readme.split("```sh\n").skip(1).filter_map(|rest| rest.split("```").next());
    let lines = blocks.into_iter().find(|block| block.contains(PORT)).unwrap();
    // Cargo has built the programs already.
    let lines: Vec<&str> = lines.lines().filter(|line| !line.starts_with("cargo ")).collect();

    let rig = Rig::stopped(AtConfig::default(), &[]);
    let programs = Path::new(env!("CARGO_BIN_EXE_ismsd")).parent().unwrap();
    let mut shell = Command::new("/bin/sh");
    shell.args(["-ec", &lines.join("\n").replace(PORT, "tty")]).process_group(0);
    shell.current_dir(rig.path("")).env("PATH", programs).env("ISMSD_SOCKET", rig.path("isms"));
    let shell = Running::start(shell);
    let _group = Group(Pid::from_raw(shell.process.0.id().try_into().unwrap()));

    let await_line = |words: &str| while !next(&shell.out).contains(words) {};
    await_line("part 2/2: delivered");
    rig.tell(&format!("deliver {FRIEND} Thanks, it arrived"));
    await_line("Thanks, it arrived");
    assert_eq!(rig.submitted().len(), 2);
}
