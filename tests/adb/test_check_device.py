"""Runs scripts/check-device against a fake adb, with one link broken at a time."""

import re
import runpy
import subprocess
import sys
import tempfile
import unittest
from dataclasses import dataclass
from pathlib import Path

import fake_adb as adb
from fake_adb import Changing, Failure, Replies, denial, status

CHECKOUT = Path(__file__).parents[2]
SCRIPT = CHECKOUT / "scripts/check-device"
LINKS = 9
PHONE: Replies = {adb.HARDWARE: "example_phone"}


@dataclass
class Run:
    """What one run of the script did."""

    code: int
    output: str
    calls: list[str]

    @property
    def verdicts(self) -> list[str]:
        return re.findall(r"^(ok|skipped|BROKEN) ", self.output, re.MULTILINE)

    @property
    def recipients(self) -> list[str]:
        return re.findall(r"smsctl send --timeout \d+ (\S+)", "\n".join(self.calls))


def check_device(changes: Replies | None, *arguments: str) -> Run:
    """Runs the script with nothing on its PATH but the fake, or with no adb for None."""
    with tempfile.TemporaryDirectory() as scratch:
        fake = Path(scratch) / "adb"
        if changes is not None:
            adb.install(fake, adb.CUTTLEFISH | changes)
        result = subprocess.run(
            [sys.executable, SCRIPT, "--wait=1", *arguments],
            env={"PATH": scratch},
            capture_output=True,
            text=True,
            check=False,
        )
        calls, unknown = fake.with_suffix(".calls"), fake.with_suffix(".unknown")
        assert not unknown.exists(), f"the fake has no reply to {unknown.read_text()}"
        assert "Traceback" not in result.stderr, result.stderr
        made = calls.read_text().splitlines() if calls.exists() else []
    return Run(result.returncode, result.stdout + result.stderr, made)


class Sound(unittest.TestCase):
    def assert_sound(self, changes: Replies, *arguments: str) -> Run:
        run = check_device(changes, *arguments)
        self.assertEqual((run.code, run.verdicts), (0, ["ok"] * LINKS), run.output)
        return run

    def test_cuttlefish_gets_one_text_to_its_loopback_number(self) -> None:
        self.assertEqual(self.assert_sound({}).recipients, ["+15551234567"])

    def test_a_phone_sends_nothing_unasked(self) -> None:
        run = check_device(PHONE)
        self.assertEqual((run.code, run.verdicts[-1], run.recipients), (0, "skipped", []))

    def test_a_phone_sends_to_the_number_given_and_awaits_nothing(self) -> None:
        run = self.assert_sound(PHONE | {adb.DUMP: status()}, "+15555550100")
        self.assertEqual(run.recipients, ["+15555550100"])

    def test_every_call_goes_to_the_device_chosen(self) -> None:
        calls = self.assert_sound({}, "-s", "second").calls
        self.assertEqual({tuple(call.split()[:2]) for call in calls}, {("-s", "second")})

    def test_a_remounted_partition_is_read_only_again_after_a_reboot(self) -> None:
        self.assert_sound({adb.MOUNTS: f"{adb.READ_ONLY}\noverlay /system_ext overlay ro,x 0 0"})

    def test_the_denials_of_others_do_not_count(self) -> None:
        denials = [
            denial("shell", "object_r:ismsd_exec", "file"),
            denial("untrusted_app", "object_r:ismsd_service", "service_manager"),
            denial("radio", "object_r:vendor_prop", "file"),
        ]
        self.assert_sound({adb.DENIALS: "\n".join(denials)})

    def test_a_log_that_has_turned_over_does_no_harm(self) -> None:
        self.assert_sound({adb.SHIM_LOG: ""})

    def test_bad_usage_reaches_no_device(self) -> None:
        for argument in ("555 0100", "", "home", "--wait=0"):
            with self.subTest(argument):
                run = check_device({}, argument)
                self.assertEqual((run.code, run.calls), (2, []))

    def test_the_words_that_it_looks_for_are_the_projects_own(self) -> None:
        script = runpy.run_path(str(SCRIPT))
        shim = "".join(path.read_text() for path in CHECKOUT.glob("shim/java/**/*.java"))
        for name in ("SHIM_TAG", "ATTACHED", "STAYED_OUT", "HANDED_BACK", "ENABLED"):
            self.assertTrue(f'"{script[name]}' in shim, f"the shim never says {script[name]}")
        manifest = (CHECKOUT / "shim/overlay/AndroidManifest.xml").read_text()
        self.assertIn(f'package="{script["OVERLAY"]}"', manifest)
        modules = (CHECKOUT / "Android.bp").read_text()
        for path in map(Path, script["FILES"]):
            self.assertRegex(modules, f'name: "({path.stem}|{path.name})"')


class Broken(unittest.TestCase):
    def assert_broken(self, link: int, changes: Replies | None, said: str, *arguments: str) -> None:
        """The script stops at this link, counted from 1, and what it says matches `said`."""
        run = check_device(changes, *arguments)
        self.assertEqual(
            (run.code, run.verdicts), (1, ["ok"] * (link - 1) + ["BROKEN"]), run.output
        )
        self.assertRegex(run.output, r"(?s)\nCause: \S.*\nCure:  \S")
        self.assertRegex(run.output, f"(?s){said}")
        if link < LINKS:
            self.assertEqual(run.recipients, [])

    def test_no_adb(self) -> None:
        self.assert_broken(1, None, "adb cannot be run.*PATH")

    def test_several_devices(self) -> None:
        state = Failure("error: more than one device/emulator")
        self.assert_broken(1, {adb.STATE: state}, "more than one.*choose with -s")

    def test_still_booting(self) -> None:
        self.assert_broken(1, {adb.BOOTED: ""}, "not finished booting")

    def test_a_missing_file(self) -> None:
        said = r"lacks /system_ext/framework/isms-shim.jar\..*Inherit ismsd.mk"
        self.assert_broken(2, {adb.JARS: "/system_ext/framework/*"}, said)

    def test_a_disabled_overlay(self) -> None:
        listing = "com.android.phone\n[x] com.example.other\n[ ] com.android.ismsd.overlay"
        self.assert_broken(3, {adb.OVERLAYS: listing}, "is disabled.*config.xml")

    def test_an_overlay_that_was_not_accepted(self) -> None:
        for listing in ("com.android.phone\n--- com.android.ismsd.overlay", ""):
            self.assert_broken(3, {adb.OVERLAYS: listing}, "has not accepted.*idmap2")

    def test_a_remounted_partition(self) -> None:
        mounts = f"{adb.READ_ONLY}\noverlay /system_ext overlay rw,errors=remount-ro 0 0"
        self.assert_broken(4, {adb.MOUNTS: mounts}, "adb remount.*overlay rw.*adb reboot")

    def test_a_remounted_system_that_holds_system_ext(self) -> None:
        changes: Replies = {
            adb.JAR_PATH: "/system/system_ext/framework/isms-shim.jar",
            adb.MOUNTS: "/dev/block/dm-7 / ext4 ro 0 0\noverlay /system overlay rw 0 0",
        }
        self.assert_broken(4, changes, "writable partition")

    def test_a_policy_that_the_board_dropped(self) -> None:
        changes: Replies = {adb.PROCESSES: adb.OTHER_PROCESSES, adb.POLICY: "0"}
        self.assert_broken(5, changes, r"lacks ismsd's SELinux policy.*BoardConfig.mk. Use \+=")

    def test_a_daemon_in_another_domain(self) -> None:
        processes = f"{adb.OTHER_PROCESSES}\nu:r:su:s0 root ismsd"
        self.assert_broken(5, {adb.PROCESSES: processes}, "outside the domain.*u:r:su:s0")

    def test_a_daemon_that_keeps_exiting(self) -> None:
        changes: Replies = {
            adb.PROCESSES: adb.OTHER_PROCESSES,
            adb.SERVICE: "restarting",
            adb.DAEMON_LOG: "E/ismsd   : cannot open the store",
            adb.DENIALS: denial("ismsd", "object_r:system_data_file", "dir"),
        }
        self.assert_broken(5, changes, "keeps starting.*cannot open the store.*system_data_file")

    def test_a_daemon_that_init_does_not_run(self) -> None:
        for state, said in [("stopped", "has stopped"), ("", "never started")]:
            self.assert_broken(5, {adb.PROCESSES: adb.OTHER_PROCESSES, adb.SERVICE: state}, said)

    def test_a_denial(self) -> None:
        for line in (
            denial("ismsd", "r:shell", "unix_stream_socket"),
            denial("priv_app", "r:ismsd", "binder"),
            denial("radio", "object_r:ismsd_service", "service_manager"),
            denial("radio", "object_r:unlabeled", "file", 'name="libisms_jni.so"'),
        ):
            self.assert_broken(6, {adb.DENIALS: line}, "avc:  denied.*sepolicy/ismsd.te")

    def test_a_log_that_cannot_be_read_is_not_taken_for_a_clean_one(self) -> None:
        self.assert_broken(6, {adb.DENIALS: Failure("logcat: read failure")}, "cannot be read")

    def test_no_phone_process(self) -> None:
        self.assert_broken(7, {adb.PHONE_PID: Failure("")}, "phone process is not running")

    def test_a_shim_that_was_never_loaded(self) -> None:
        changes: Replies = {adb.SHIM_LOG: "", adb.DUMP: "SmsController:"}
        self.assert_broken(7, changes, "not loaded the shim.*telephony_injection")

    def test_a_shim_that_stayed_out(self) -> None:
        log = "W/IsmsShim: SMS stays with stock Android\nW/IsmsShim: java.lang."
        self.assert_broken(
            7, {adb.SHIM_LOG: f"{log}NoSuchFieldException"}, "NoSuchF.*ISMSD_ANDROID"
        )
        off = f"{log}IllegalStateException: persist.radio.ismsd.enabled is off"
        self.assert_broken(7, {adb.SHIM_LOG: off}, "switched off.*setprop .*enabled true")

    def test_a_shim_that_handed_back(self) -> None:
        log = (
            "I/IsmsShim: ismsd carries SMS\n"
            "E/IsmsShim: Handing SMS back to stock Android: the daemon keeps dying"
        )
        self.assert_broken(7, {adb.SHIM_LOG: log}, "has handed SMS back.*keeps dying")

    def test_a_name_that_is_not_ours(self) -> None:
        self.assert_broken(8, {adb.DUMP: "SmsController:"}, "held by stock Android")
        self.assert_broken(8, {adb.DUMP: Failure("Can't find service: isms")}, "No service")

    def test_a_daemon_without_its_shim(self) -> None:
        self.assert_broken(8, {adb.DUMP: status(connected=False)}, "no shim connects it")
        self.assert_broken(8, {adb.DUMP: "Cannot dump: no shim"}, "would not give its status")

    def test_no_smsctl(self) -> None:
        self.assert_broken(9, {adb.BINARIES: "/system_ext/bin/ismsd"}, "lacks smsctl.*userdebug")

    def test_a_text_that_is_not_sent(self) -> None:
        changes: Replies = {adb.SEND: Failure("the radio is off")}
        self.assert_broken(9, changes, "was not sent.*the radio is off.*SIM 1: in service")

    def test_a_denial_that_comes_with_the_text(self) -> None:
        denials = Changing("", denial("shell", "r:ismsd", "binder"))
        self.assert_broken(9, {adb.DENIALS: denials}, "SELinux has denied")

    def test_a_text_that_does_not_come_back(self) -> None:
        self.assert_broken(9, {adb.DUMP: status()}, "did not come back")
        changes = PHONE | {adb.DUMP: status()}
        self.assert_broken(9, changes, "did not come back", "+15555550100", "--comes-back")

    def test_a_text_that_is_not_handed_over(self) -> None:
        dump = Changing(status(), status(received=8))
        self.assert_broken(9, {adb.DUMP: dump}, "not been handed to the apps.*Unlock")
