//! `scripts/install` under a scratch prefix, and each thing that it installs, as its reader sees it.

use std::fs::{self, Permissions};
use std::os::unix::fs::{chown, symlink, PermissionsExt};
use std::os::unix::net::{UnixDatagram, UnixListener};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use nix::sys::signal::Signal;
use tempfile::TempDir;

use crate::support::skip::skip_without;
use crate::support::{eventually, has_programs, run, smsctl, Process, Ran, Running, PATIENCE};

const UNIT: &str = "lib/systemd/system/ismsd.service";
const OPTIONS: &str = "etc/default/ismsd";
const RULES: &str = "etc/udev/rules.d/77-ismsd.rules";

struct Prefix(TempDir);

impl Prefix {
    fn with(options: &[&str]) -> Self {
        // Other users must be able to run what is installed.
        let prefix = Self(tempfile::tempdir_in("/tmp").unwrap());
        fs::set_permissions(&prefix.0, Permissions::from_mode(0o755)).unwrap();
        prefix.install(options).ok();
        prefix
    }

    fn install(&self, options: &[&str]) -> Ran {
        let mut install = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/install"));
        let binaries = Path::new(env!("CARGO_BIN_EXE_smsctl")).parent().unwrap();
        install.env_remove("DESTDIR").arg("--prefix").arg(self.0.path());
        run(install.arg("--binaries").arg(binaries).args(options))
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The value of a line `KEY=value`.
    fn setting(&self, file: &str, key: &str) -> String {
        let find =
            |line: &str| Some(line.strip_prefix(key)?.strip_prefix('=')?.trim_matches('"').into());
        self.read(file).lines().find_map(find).unwrap()
    }

    /// Runs a program that reads what is installed.
    fn run(&self, program: &str, args: &[&str]) -> Ran {
        let mut command = Command::new(program);
        command.current_dir(&self.0).env("HOME", self.0.path());
        run(command.env("MANPATH", self.path("share/man")).env("MANWIDTH", "200").args(args))
    }
}

/// Runs `test` on a thread for which, and for whose children, these directories are empty and private.
fn with_private(directories: &[&str], test: impl FnOnce() + Send) {
    let isolate_and_test = || {
        // SAFETY: the call takes no pointers, and changes only this thread.
        if unsafe { libc::unshare(libc::CLONE_NEWNS) } != 0 {
            return false;
        }
        run(Command::new("mount").args(["--make-rprivate", "/"])).ok();
        for directory in directories {
            run(Command::new("mount").args(["-t", "tmpfs", "-o", "mode=755", "none", directory]))
                .ok();
        }
        test();
        true
    };
    if !std::thread::scope(|scope| scope.spawn(isolate_and_test).join().unwrap()) {
        skip_without("root, for a mount namespace");
    }
}

#[test]
fn systemd_finds_no_fault_in_the_unit_and_makes_its_user() {
    if !has_programs(&["systemd-analyze", "systemd-sysusers", "man"]) {
        return;
    }
    let prefix = Prefix::with(&[]);
    let unit = prefix.path(UNIT);
    // An unknown setting draws only a warning, so there must be none about our unit.
    let verified = prefix.run("systemd-analyze", &["verify", unit.to_str().unwrap()]).ok();
    assert!(!verified.err.contains("ismsd"), "{verified:?}");

    let root = format!("--root={}", prefix.0.path().display());
    let users = prefix.path("lib/sysusers.d/ismsd.conf");
    let made = prefix.run("systemd-sysusers", &[&root, "--dry-run", users.to_str().unwrap()]).ok();
    assert!(
        made.err.contains(&format!("Creating user '{}'", prefix.setting(UNIT, "User"))),
        "{made:?}"
    );

    fs::remove_file(prefix.path("bin/ismsd")).unwrap();
    prefix.run("systemd-analyze", &["verify", unit.to_str().unwrap()]).ended(1, "not executable");
}

/// Does for the unit what systemd would, and then uses the daemon as a person at another account.
#[test]
fn the_service_says_when_it_is_ready_and_smsctl_finds_it_unaided() {
    const SERVICE: u32 = 10900;
    const PERSON: u32 = 65534;
    const STRANGER: u32 = 10901;
    with_private(&["/run", "/var/lib"], || {
        let prefix = Prefix::with(&["--modem=/run/modem", "--admin", &PERSON.to_string()]);
        let as_user = |uid, args: &[&str]| {
            let mut command = Command::new(prefix.path("bin/smsctl"));
            run(command.env_clear().env("HOME", "/run").uid(uid).gid(uid).args(args))
        };
        // What a killed daemon of the person's own has left behind.
        drop(UnixListener::bind("/run/.ismsd.sock").unwrap());
        fs::set_permissions("/run/.ismsd.sock", Permissions::from_mode(0o666)).unwrap();
        as_user(PERSON, &["status"]).ended(1, "sudo systemctl start ismsd");

        let _modem = Running::start(smsctl(&["modem", "--pty", "/run/modem"]));
        eventually("the modem has its port", || chown("/run/modem", Some(SERVICE), None).ok());
        for (base, key) in [("/run", "RuntimeDirectory"), ("/var/lib", "StateDirectory")] {
            let directory = Path::new(base).join(prefix.setting(UNIT, key));
            fs::create_dir(&directory)
                .and_then(|()| chown(directory, Some(SERVICE), None))
                .unwrap();
        }
        let notices = UnixDatagram::bind("/run/notify").unwrap();
        chown("/run/notify", Some(SERVICE), None).unwrap();
        notices.set_read_timeout(Some(PATIENCE)).unwrap();
        let notice = || {
            let mut notice = [0; 64];
            notices.recv(&mut notice).map(|size| notice[..size].to_vec()).unwrap()
        };
        let start = |options: &str| {
            let line = prefix.setting(UNIT, "ExecStart").replace("$ISMSD_OPTIONS", options);
            let mut words = line.split_whitespace();
            let mut command = Command::new(words.next().unwrap());
            command.args(words).env_clear().env("NOTIFY_SOCKET", "/run/notify");
            let daemon = Process(command.uid(SERVICE).gid(SERVICE).spawn().unwrap());
            assert_eq!(notice(), b"READY=1");
            daemon
        };

        assert_eq!(
            prefix.setting(UNIT, "EnvironmentFile"),
            format!("-{}", prefix.path(OPTIONS).display())
        );
        let mut daemon = start(&prefix.setting(OPTIONS, "ISMSD_OPTIONS"));
        let text = "Grüße aus Köln 🌍 ".repeat(8);
        let sent = as_user(PERSON, &["send", "--report", "+15551234567", &text]).ok();
        assert!(sent.out.contains("part 3/3: delivered"), "{sent:?}");
        eventually("it comes back", || as_user(PERSON, &["inbox"]).ok().out.find(&text));
        as_user(STRANGER, &["inbox"]).ended(1, "--admin");
        daemon.signal(Signal::SIGTERM);
        assert_eq!(notice(), b"STOPPING=1");
        assert!(daemon.wait().success());

        let _daemon = start("--modem /run/modem");
        as_user(0, &["status"]).ok();
        as_user(PERSON, &["status"]).ended(1, "/run/ismsd/ismsd.sock").ended(1, "with sudo");
    });
}

/// Two USB modems of one model and a UART, in a sysfs of our own making, and udev's view of each port.
#[test]
fn udev_marks_every_port_of_the_chosen_modems_for_modemmanager_and_no_other() {
    if !has_programs(&["udevadm"]) {
        return;
    }
    with_private(&["/run", "/sys", "/dev"], || {
        run(Command::new("mknod")
            .args(["/dev/null", "c", "1", "3"])
            .stdin(std::process::Stdio::piped()))
        .ok();
        let make = |directory: &Path, files: &[(&str, &str)]| {
            fs::create_dir_all(directory).unwrap();
            files
                .iter()
                .for_each(|(name, content)| fs::write(directory.join(name), content).unwrap());
        };
        for directory in
            ["/sys/class/tty", "/sys/bus/usb", "/dev/serial/by-id", "/run/udev/rules.d"]
        {
            make(directory.as_ref(), &[]);
        }
        for (device, serial) in [("/sys/devices/1-1", "A1\n"), ("/sys/devices/1-2", "B2\n")] {
            let ids = [
                ("idVendor", "1e0e\n"),
                ("idProduct", "9001\n"),
                ("serial", serial),
                ("uevent", ""),
            ];
            make(device.as_ref(), &ids);
            symlink("/sys/bus/usb", Path::new(device).join("subsystem")).unwrap();
        }
        let ports =
            [("1-1", "ttyUSB2"), ("1-1", "ttyUSB3"), ("1-2", "ttyUSB6"), ("uart", "ttyAMA0")];
        let ports = ports.map(|(device, name)| {
            let port = PathBuf::from(format!("/sys/devices/{device}/{name}/tty/{name}"));
            make(&port, &[("uevent", "")]);
            make("/dev".as_ref(), &[(name, "")]);
            symlink("/sys/class/tty", port.join("subsystem")).unwrap();
            symlink("../..", port.join("device")).unwrap();
            symlink(&port, Path::new("/sys/class/tty").join(name)).unwrap();
            port
        });
        symlink("../../ttyUSB2", "/dev/serial/by-id/usb-A1-if02").unwrap();

        let prefix = Prefix::with(&["--modem", "/dev/ttyUSB2", "--modem", "/dev/ttyAMA0"]);
        let options = prefix.setting(OPTIONS, "ISMSD_OPTIONS");
        assert_eq!(options, "--modem /dev/serial/by-id/usb-A1-if02 --modem /dev/ttyAMA0");
        fs::copy(prefix.path(RULES), "/run/udev/rules.d/77-ismsd.rules").unwrap();
        let is_ignored = |port| {
            let mut udev = Command::new("udevadm");
            udev.env("SYSTEMD_DEVICE_VERIFY_SYSFS", "0").arg("test").arg(port);
            run(&mut udev).ok().out.contains("ID_MM_DEVICE_IGNORE=1")
        };
        assert_eq!(ports.map(is_ignored), [true, true, false, true]);
    });
}

#[test]
fn each_command_has_a_man_page_with_all_of_its_options() {
    if !has_programs(&["man"]) {
        return;
    }
    let prefix = Prefix::with(&[]);
    let help = run(&mut smsctl(&["--help"])).ok().out;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<_> = listed.map_while(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"cancel"), "{help}");
    let helps = commands.iter().filter(|command| **command != "help").map(|command| {
        (format!("smsctl-{command}"), run(&mut smsctl(&[command, "--help"])).ok().out)
    });
    let daemon = run(Command::new(env!("CARGO_BIN_EXE_ismsd")).arg("--help")).ok().out;
    for (name, help) in helps.chain([("ismsd".into(), daemon)]) {
        let page =
            prefix.run("man", &["--warnings", "--no-hyphenation", "-E", "ascii", &name]).ok();
        assert_eq!(page.err, "", "{name}");
        let options =
            help.lines().filter_map(|line| line.strip_prefix("      --")?.split(' ').next());
        options.for_each(|option| {
            assert!(page.out.contains(&format!("--{option}")), "{name} {option}")
        });
    }
}

#[test]
fn each_shell_takes_its_completions() {
    if !has_programs(&["bash", "fish", "zsh"]) {
        return;
    }
    let prefix = Prefix::with(&[]);
    let bash = "source share/bash-completion/completions/smsctl
        COMP_WORDS=(smsctl send --no) COMP_CWORD=2; _smsctl smsctl --no send; echo \"${COMPREPLY[@]}\"";
    assert_eq!(prefix.run("bash", &["-c", bash]).ok().out, "--no-wait\n");
    let fish =
        "source share/fish/vendor_completions.d/ismsd.fish; complete -C 'bin/ismsd --on-receive-'";
    let completed = prefix.run("fish", &["--no-config", "-c", fish]).ok();
    assert!(completed.out.starts_with("--on-receive-timeout\t"), "{completed:?}");
    for name in ["share/zsh/site-functions/_smsctl", "share/zsh/site-functions/_ismsd"] {
        prefix.run("zsh", &["--no-exec", name]).ok();
        assert!(prefix.read(name).starts_with("#compdef"));
    }
}

#[test]
fn the_users_options_outlive_a_new_install_and_a_removal() {
    let prefix = Prefix::with(&[]);
    prefix.install(&["--modem", "/dev/absent"]).ended(0, "it has no udev rule");
    assert_eq!(prefix.setting(OPTIONS, "ISMSD_OPTIONS"), "--modem /dev/absent");
    prefix.install(&["--modem", "/dev/other"]).ended(0, "Add there: --modem /dev/other");
    prefix.install(&["--modem", "/dev/a b"]).ended(2, "cannot hold spaces");
    prefix.install(&["--admin", "nobody-at-all"]).ended(2, "there is no user");
    prefix.install(&["--uninstall"]).ok();
    assert_eq!(prefix.run("find", &[".", "-type", "f"]).ok().out, format!("./{OPTIONS}\n"));
    assert_eq!(prefix.setting(OPTIONS, "ISMSD_OPTIONS"), "--modem /dev/absent");
}
