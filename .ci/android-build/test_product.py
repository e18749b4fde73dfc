"""Configures a product that inherits ismsd.mk, with ckati, in made-up Android trees."""

import os
import runpy
import subprocess
import tempfile
import unittest
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import NoReturn

CHECKOUT = Path(__file__).parents[2]
PLACE = "vendor/example/ismsd"
TELEPHONY = "frameworks/opt/telephony/src/java/com/android/internal/telephony"
CONTROLLER = f"{TELEPHONY}/SmsDispatchersController.java"
NEW_IN_15 = f"{TELEPHONY}/metrics/DataNetworkValidationStats.java"

# What Android's build does around a product's makefile, in the same order.
BUILD = """
soong_config_set = $(eval SOONG_CONFIG_$1_$2 := $3)
{product}
PRODUCT_VALIDATION_CHECKS :=
LOCAL_PATH := {place}
include {place}/ismsd.mk
LOCAL_PATH :=
{board}
$(info $(SOONG_CONFIG_ismsd_family))
$(info $(SOONG_CONFIG_ismsd_binder_shell_command))
$(info $(SYSTEM_EXT_PRIVATE_SEPOLICY_DIRS))
$(info $(PRODUCT_VALIDATION_CHECKS))
all: ; @:
"""


def controller(user: str = "", uid: str = "") -> str:
    """A class with the method that tells the families apart, among others that look like it."""
    return f"""class SmsDispatchersController {{
    private void sendData(@Domain int domain, @NonNull PendingRequest request) {{
        mDispatcher.sendData(request.pkg, request.user, request.to);
    }}

    /** Sends data. Compare {{@link #sendData(int, PendingRequest)}}. */
    protected void sendData(String pkg, {user}String to, String smsc,
            int port, byte[] data, PendingIntent sent, PendingIntent delivery,
            boolean forVoicemail{uid}) {{
    }}
}}
"""


TREES = {
    "15": {CONTROLLER: controller(), NEW_IN_15: ""},
    "16": {CONTROLLER: controller("int callingUser, "), NEW_IN_15: ""},
    "17": {CONTROLLER: controller("int callingUser, ", ", int uid"), NEW_IN_15: ""},
}
UNKNOWN_TREES = {
    "one without telephony": {},
    "Android 14": {CONTROLLER: controller()},
    "a later release": {CONTROLLER: controller("int user, ", ", int uid, long id"), NEW_IN_15: ""},
}


class BuildStopped(Exception):
    """The build has stopped with this message."""


@dataclass
class Product:
    """What the build knows of a product once it has read its makefiles."""

    family: str
    binder_shell_command: str
    policy_dirs: list[str]
    validation_checks: list[str]

    def validate(self) -> None:
        """Runs the product's checks. They are Starlark, which is a subset of Python."""

        def fail(message: str) -> NoReturn:
            raise BuildStopped(message)

        context = SimpleNamespace(
            product_variables=SimpleNamespace(PRODUCT_VALIDATION_CHECKS=self.validation_checks),
            board_variables=SimpleNamespace(SYSTEM_EXT_PRIVATE_SEPOLICY_DIRS=self.policy_dirs),
        )
        for check in self.validation_checks:
            path = CHECKOUT / check.removeprefix(f"//{PLACE}/")
            runpy.run_path(str(path), {"fail": fail})["validate_product_variables"](context)


def configure(tree: dict[str, str], product: str = "", board: str = "", **env: str) -> Product:
    files = tree | {"main.mk": BUILD.format(place=PLACE, product=product, board=board)}
    with tempfile.TemporaryDirectory() as scratch:
        top = Path(scratch)
        for name in [*files, PLACE]:
            (top / name).parent.mkdir(parents=True, exist_ok=True)
        for name, text in files.items():
            (top / name).write_text(text)
        (top / PLACE).symlink_to(CHECKOUT)
        result = subprocess.run(
            ["ckati", "-f", "main.mk"],
            cwd=top,
            env={"PATH": os.environ["PATH"], **env},
            capture_output=True,
            text=True,
            check=False,
        )
    if result.returncode != 0 or result.stderr:
        raise BuildStopped(result.stderr)
    family, shell_command, policy_dirs, checks = result.stdout.splitlines()
    configured = Product(family, shell_command, policy_dirs.split(), checks.split())
    configured.validate()
    return configured


class Family(unittest.TestCase):
    def test_each_is_found_from_its_tree(self) -> None:
        self.assertEqual(sorted(TREES), sorted(os.listdir(CHECKOUT / "shim/releases")))
        for family, tree in TREES.items():
            with self.subTest(family):
                self.assertEqual(configure(tree).family, f"android{family}")

    def test_names_annotations_comments_and_line_ends_do_not_count(self) -> None:
        source = controller("@UserIdInt final int who, // whose (user)\n\t", " ,\tint from")
        tree = {CONTROLLER: source.replace("\n", "\r\n")}
        self.assertEqual(configure(tree).family, "android17")

    def test_an_unknown_tree_stops_the_build_and_says_what_to_set(self) -> None:
        said = "frameworks/opt/telephony for +SmsDispatchersController.sendData.* set ISMSD_ANDROID"
        for name, tree in UNKNOWN_TREES.items():
            with self.subTest(name), self.assertRaisesRegex(BuildStopped, said):
                configure(tree)

    def test_the_variable_overrides_any_tree(self) -> None:
        for tree in [TREES["15"], *UNKNOWN_TREES.values()]:
            self.assertEqual(configure(tree, ISMSD_ANDROID="16").family, "android16")
            self.assertEqual(configure(tree, "ISMSD_ANDROID := 17 # why").family, "android17")

    def test_the_variable_must_name_one_family(self) -> None:
        for value in ("14", "android16", "16.0", "15 16"):
            said = f"ISMSD_ANDROID is {value} but must be 15 or 16 or 17"
            with self.subTest(value), self.assertRaisesRegex(BuildStopped, said):
                configure(TREES["15"], ISMSD_ANDROID=value)


class Binder(unittest.TestCase):
    def test_the_newest_method_is_found_in_the_tree(self) -> None:
        for method, expected in [("on_dump", ""), ("on_shell_command", "true")]:
            source = f"pub trait Remotable {{\n    fn {method}(&self);\n}}\n"
            tree = TREES["17"] | {"frameworks/native/libs/binder/rust/src/binder.rs": source}
            self.assertEqual(configure(tree).binder_shell_command, expected)


class Policy(unittest.TestCase):
    def test_it_joins_that_of_the_product_and_the_board(self) -> None:
        product, board = (f"SYSTEM_EXT_PRIVATE_SEPOLICY_DIRS += {name}" for name in "ab")
        configured = configure(TREES["15"], product, board)
        self.assertEqual(configured.policy_dirs, ["a", f"{PLACE}/sepolicy", "b"])

    def test_a_board_that_drops_it_stops_the_build(self) -> None:
        with self.assertRaisesRegex(BuildStopped, f"has lost {PLACE}/sepolicy.*Use \\+="):
            configure(TREES["15"], board="SYSTEM_EXT_PRIVATE_SEPOLICY_DIRS := board/sepolicy")
