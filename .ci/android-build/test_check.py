"""Breaks a copy of the project in one way at a time, and expects check.py to say how."""

import shutil
import tempfile
import unittest
from pathlib import Path

from check import problems

BP, RC, TE = "Android.bp", "init.rc", "sepolicy/ismsd.te"
INJECTION = "shim/overlay/res/xml/telephony_injection.xml"

BREAKAGES = [
    (BP, "rust_binary {", "rust_binary", "does not parse"),
    (BP, '    name: "smsctl"', '  name: "smsctl"', "not laid out"),
    (BP, "rust_ffi_shared {", "rust_ffi_share {", "unknown module type"),
    (BP, "required:", "requires:", "property requires"),
    (BP, "installable: true", 'installable: "true"', "property installable"),
    (BP, "enabled:", "enable:", "property dex_preopt.enable"),
    (BP, 'name: "smsctl"', 'name: "ismsd"', "declared twice"),
    (BP, "src/bin/smsctl.rs", "src/smsctl.rs", "no such file"),
    (BP, '        "src/**/*.sql",\n', "", "libismsd reads v1.sql"),
    (BP, '    srcs: ["clippy.toml"],\n', "", "smsctl reads clippy.toml"),
    (BP, 'crate_root: "src/bin/ismsd.rs"', 'srcs: ["src/bin/ismsd.rs"]', "has no crate_root"),
    (BP, "liblog_rust", "liblog", "no such module"),
    (BP, '        "libnix",\n', "", "disagree on libnix"),
    (BP, '        "libjni",\n', "", "disagree on libjni"),
    (BP, 'cargo_pkg_version: "', 'cargo_pkg_version: "9', "disagree on the version"),
    ("Cargo.toml", "\n[dependencies]\n", '\n[dependencies]\nhex = "0.4"\n', "disagree on hex"),
    (".ci/android-check/oldest/Cargo.toml", "\nanyhow =", "\n# anyhow =", "disagree on anyhow"),
    (".ci/android-check/newest/Cargo.toml", "\nanyhow =", "\n# anyhow =", "disagree on anyhow"),
    (BP, "android16: {", "android61: {", "property soong_config_variables.family.android61"),
    (BP, '        "enabled",\n', "", "family.conditions_default.enabled"),
    (BP, "releases/16/", "releases/61/", "no such file"),
    (BP, "releases/16/", "releases/15/", "does not build shim/releases/16"),
    (BP, "                enabled: false", "                enabled: true", "no family is set"),
    (BP, '    defaults: ["ismsd_family_defaults"],\n', "", "no module uses ismsd_family"),
    (BP, 'config_namespace: "ismsd"', 'config_namespace: "isms"', "variable isms,family"),
    ("ismsd.mk", ",binder_shell_command,", ",shell_command,", "variable ismsd,shell_command"),
    ("ismsd.mk", "filter 15 16 ", "filter 15 ", "disagree on the families"),
    (BP, '"ismsd.rc"', '"init.rc"', "as /system_ext/etc/init/ismsd.rc"),
    (BP, '    required: ["ismsd.rc"],\n', "", "not installed with the daemon"),
    ("ismsd.mk", "    isms-shim \\\n", "", "disagree on isms-shim"),
    ("ismsd.mk", "/sepolicy", "/policy", "does not add sepolicy"),
    (RC, "    class ", "    klass ", "word klass"),
    (RC, "/system_ext/bin", "/system/bin", "the daemon is not installed there"),
    (RC, "--state /data/misc/ismsd", "--state /data/ismsd", "/data/ismsd its own"),
    (RC, "isms-shim.jar", "shim.jar", "does not have the daemon watch"),
    (RC, "running ismsd", "running isms", "does not restart ismsd"),
    (RC, "user radio", "user root", "as radio"),
    ("sepolicy/file_contexts", "bin/ismsd", "bin/smsd", "a declared exec_type"),
    ("sepolicy/file_contexts", "(/.*)?", "", "ismsd/file a declared data_file_type"),
    ("sepolicy/service_contexts", "ismsd ", "isms ", "does not give ismsd"),
    ("sepolicy/service_contexts", "ismsd_service", "isms_service", "does not give ismsd"),
    (TE, "allow radio", "allow raido", "does not compile"),
    (TE, "binder_use(", "binder_used(", "does not compile"),
    (TE, "allow ismsd ismsd_data_file:file", "allow radio ismsd_data_file:file", "neverallow"),
    ("shim/overlay/AndroidManifest.xml", "com.android.phone", "android", "overlay's target"),
    (INJECTION, "/system_ext/", "/system/", "does not name /system_ext/framework"),
    (INJECTION, 'ComponentFactory"', 'Factory"', "which the shim lacks"),
    ("shim/java/com/android/ismsd/Native.java", "/lib64/", "/lib/", "does not load"),
    ("TEST_MAPPING", "postsubmit", "post", "disagree on IsmsDeviceTests"),
    ("tests/device/AndroidTest.xml", "Tests.apk", "Test.apk", "test-file-name is not"),
    ("tests/device/AndroidManifest.xml", ' package="', ' package="x', "package is not"),
]


class Breakages(unittest.TestCase):
    def test_each_is_named(self) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            root = Path(scratch) / "project"
            skipped = shutil.ignore_patterns("target", ".git")
            shutil.copytree(Path(__file__).parents[2], root, ignore=skipped)
            self.assertEqual(problems(root), [])
            for name, old, new, complaint in BREAKAGES:
                with self.subTest(file=name, change=new):
                    sound = (root / name).read_text()
                    (root / name).write_text(sound.replace(old, new))
                    found = problems(root)
                    (root / name).write_text(sound)
                    self.assertIn(complaint, "\n".join(found))
