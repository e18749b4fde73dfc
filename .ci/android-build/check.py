"""Checks the files that put ismsd in Android, as far as that can be done without Android's tree."""

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import soong
from project import Module, Project

Problems = Iterator[str]

ANDROID = "{http://schemas.android.com/apk/res/android}"
INCLUDED = re.compile(r'(?:\binclude(?:_str|_bytes)?!\(|#\[path =)\s*"([^"]+)"')
NOT_ANDROID = 'cfg(not(target_os = "android"))'


def run(*command: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, capture_output=True, text=True, check=False)


def layout(project: Project) -> Problems:
    """bpfmt exits 0 on a file that it would change, but names it."""
    result = run("bpfmt", "-l", project.root / "Android.bp")
    if result.returncode != 0:
        yield f"Android.bp does not parse: {result.stderr.strip()}"
    elif result.stdout:
        yield "Android.bp is not laid out as `bpfmt -w` would have it"


def flattened(properties: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in properties.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def listed(module: Module, keys: tuple[str, ...]) -> Iterator[str]:
    for key, value in flattened(module.own):
        if key.split(".")[-1] in keys:
            yield from value if isinstance(value, list) else [value]


def configured_types(project: Project) -> Iterator[tuple[str, dict[str, type]]]:
    """The module types that Android.bp itself declares, with the properties of each."""
    variables = {m.name: m.own["values"] for m in project.of_kind("soong_config_string_variable")}
    for declared in project.of_kind("soong_config_module_type"):
        settable = soong.CONFIGURABLE.get(declared.own["module_type"], {})
        conditions = declared.own.get("bool_variables", []) + [
            f"{variable}.{value}"
            for variable in declared.own.get("variables", [])
            for value in [*variables.get(variable, []), "conditions_default"]
        ]
        conditional = {
            f"soong_config_variables.{condition}.{key}": settable[key]
            for condition in conditions
            for key in settable.keys() & declared.own["properties"]
        }
        yield declared.name, {"name": str, **conditional}


def modules(project: Project) -> Problems:
    """Every type, property, file and module that Android.bp names exists."""
    names = [module.name for module in project.modules]
    known = {*names, *soong.CRATES.values(), *soong.OTHER_MODULES}
    types = soong.PROPERTIES | dict(configured_types(project))
    for module in project.modules:
        if names.count(module.name) > 1:
            yield f"{module.name} is declared twice"
        if module.kind not in types:
            yield f"{module.name}: unknown module type {module.kind}"
            continue
        for key, value in flattened(module.own):
            if type(value) is not types[module.kind].get(key):
                yield f"{module.name}: unknown or wrongly typed property {key}"
        for pattern in listed(module, soong.FILE_PROPERTIES):
            if not any(project.root.glob(pattern)):
                yield f"{module.name}: no such file as {pattern}"
        for name in set(listed(module, soong.MODULE_PROPERTIES)) - known:
            yield f"{module.name}: no such module as {name}"


def device_crates(manifest: dict[str, Any]) -> set[str]:
    targets = manifest.get("target", {})
    tables = [manifest, *(table for target, table in targets.items() if target != NOT_ANDROID)]
    return {crate for table in tables for crate in table.get("dependencies", {})}


def dependencies(project: Project) -> Problems:
    """Soong, Cargo and the type check build the same thing."""
    to_module = soong.CRATES | {"ismsd": "libismsd"}
    for name, manifest, checked in [
        ("libismsd", "Cargo.toml", ".ci/android-check/oldest/Cargo.toml"),
        ("libismsd", "Cargo.toml", ".ci/android-check/newest/Cargo.toml"),
        ("libisms_jni", "shim/jni/Cargo.toml", ".ci/android-check/oldest/jni/Cargo.toml"),
        ("libisms_jni", "shim/jni/Cargo.toml", ".ci/android-check/newest/jni/Cargo.toml"),
    ]:
        cargo, properties = project.toml(manifest), project.module(name).properties
        crates, checked_crates = device_crates(cargo), device_crates(project.toml(checked))
        # Cargo builds with rsbinder in the place of AOSP's binder.
        for crate in sorted((crates ^ checked_crates) - {"binder"}):
            yield f"{manifest} and {checked} disagree on {crate}"
        wanted = {to_module.get(crate, crate) for crate in crates | checked_crates}
        for library in sorted(wanted ^ set(properties["rustlibs"])):
            yield f"{name} and {manifest} disagree on {library}"
        for ours, theirs in [("cargo_pkg_version", "version"), ("edition", "edition")]:
            if properties.get(ours) != cargo["package"][theirs]:
                yield f"{name} and {manifest} disagree on the {theirs}"


def rust_inputs(project: Project) -> Problems:
    """Android 17 fails a Rust module that reads a file which it has not declared."""
    for module in project.of_kind(
        "rust_binary", "rust_ffi_shared", "rust_library_rlib", "rust_test"
    ):
        if "crate_root" not in module.properties:
            yield f"{module.name} has no crate_root, without which srcs can name only one file"
            continue
        patterns = [module.properties["crate_root"], *module.properties.get("srcs", [])]
        declared = {path.resolve() for pattern in patterns for path in project.root.glob(pattern)}
        read = {project.root / "clippy.toml"}
        for source in (path for path in declared if path.suffix == ".rs"):
            read.update(source.parent / name for name in INCLUDED.findall(source.read_text()))
        for path in sorted({path.resolve() for path in read} - declared):
            yield f"{module.name} reads {path.name}, which is not in its srcs"


def product(project: Project) -> Problems:
    """Inheriting the makefile installs every part, and the policy."""
    variables = {row[0]: row[2:] for row in project.rows("ismsd.mk")}
    kinds = ("java_library", "runtime_resource_overlay", "rust_binary", "rust_ffi_shared")
    parts = {module.name for module in project.of_kind(*kinds)}
    packages = set(variables["PRODUCT_PACKAGES"])
    debug_tools = set(variables["PRODUCT_PACKAGES_DEBUG"])
    for name in sorted(parts ^ (packages | debug_tools)):
        yield f"ismsd.mk and Android.bp disagree on {name}"
    if "$(LOCAL_PATH)/sepolicy" not in variables.get("SYSTEM_EXT_PRIVATE_SEPOLICY_DIRS", []):
        yield "ismsd.mk does not add sepolicy/"


def families(project: Project) -> Problems:
    """The shim is built with the folder of whichever family the makefile names."""
    folders = sorted(path.name for path in (project.root / "shim/releases").iterdir())
    branches = project.module("ismsd_family_defaults").own["soong_config_variables"]["family"]
    for folder in folders:
        if branches.get(f"android{folder}") != {"srcs": [f"shim/releases/{folder}/**/*.java"]}:
            yield f"Android.bp does not build shim/releases/{folder} for android{folder}"
    if branches.get("conditions_default") != {"enabled": False}:
        yield "Android.bp builds the shim even where no family is set"
    if f"$(filter {' '.join(folders)}," not in project.text("ismsd.mk"):
        yield "ismsd.mk and shim/releases disagree on the families"


def soong_variables(project: Project) -> Problems:
    """Soong takes a variable that nothing sets for an empty one, without a word."""
    written = set(re.findall(r"soong_config_set,(\w+,\w+),", project.text("ismsd.mk")))
    read = {
        f"{module.own['config_namespace']},{variable}"
        for module in project.of_kind("soong_config_module_type")
        for variable in listed(module, ("bool_variables", "variables"))
    }
    for variable in sorted(written ^ read):
        yield f"ismsd.mk and Android.bp disagree on the variable {variable}"
    used = {name for module in project.modules for name in listed(module, ("defaults",))}
    for module in project.modules:
        if "soong_config_variables" in module.own and module.name not in used:
            yield f"no module uses {module.name}"


def init(project: Project) -> Problems:
    """init starts the binary that Soong installs, with its state where the policy allows it."""
    rows, section = project.rows("init.rc"), ""
    for word, *_ in rows:
        if word in soong.INIT_WORDS:
            section = word
        elif word not in soong.INIT_WORDS.get(section, ()):
            yield f"init.rc: unknown or misplaced word {word}"
    lines = {row[0]: row[1:] for row in rows}
    name, binary, *arguments = lines["service"]
    daemon, state = project.module("ismsd"), arguments[arguments.index("--state") + 1]
    if binary != daemon.installed_at:
        yield f"init.rc starts {binary}, but the daemon is not installed there"
    jar = project.module("isms-shim").installed_at
    if f"--shim-jar {jar}" not in " ".join(arguments):
        yield f"init.rc does not have the daemon watch {jar}"
    if {row[-1] for row in rows if row[0] == "restart"} != {name}:
        yield f"init.rc does not restart {name} with the framework"
    required = [project.module(other) for other in daemon.properties.get("required", [])]
    copies = [module.installed_at for module in required if module.own.get("src") == "init.rc"]
    if copies != ["/system_ext/etc/init/ismsd.rc"]:
        yield "init.rc is not installed with the daemon, as /system_ext/etc/init/ismsd.rc"
    if lines["mkdir"] != [state, "0700", "radio", "radio"] or lines.get("user") != ["radio"]:
        yield f"init.rc does not run the daemon as radio with {state} its own"
    for path, attribute in [
        (binary, "exec_type"),
        (state, "data_file_type"),
        (f"{state}/file", "data_file_type"),
    ]:
        if project.label("file_contexts", path) not in project.types_with(attribute):
            yield f"file_contexts does not give {path} a declared {attribute}"


def service(project: Project) -> Problems:
    """The name under which the daemon registers is the one that the policy lets it add."""
    source = project.joined("src/platform/shim/*.rs")
    (name,) = re.findall(r'const SERVICE_NAME: &str = "(.*)";', source)
    if project.label("service_contexts", name) not in project.types_with("service_manager_type"):
        yield f"service_contexts does not give {name} a declared service_manager_type"


def shim(project: Project) -> Problems:
    """The overlay leads to the jar, and the jar to the library."""
    manifest = ElementTree.fromstring(project.text("shim/overlay/AndroidManifest.xml"))
    targets = [overlay.get(f"{ANDROID}targetPackage") for overlay in manifest.iter("overlay")]
    if targets != ["com.android.phone"]:
        yield "the overlay's target is not com.android.phone"
    injection = ElementTree.fromstring(project.text("shim/overlay/res/xml/telephony_injection.xml"))
    jar, factory = project.module("isms-shim").installed_at, injection.get("package", "")
    if injection.get("jar") != jar:
        yield f"the overlay does not name {jar}"
    if not (project.root / "shim/java" / f"{factory.replace('.', '/')}.java").is_file():
        yield f"the overlay names {factory}, which the shim lacks"
    library = project.module("libisms_jni").installed_at
    if f'"{library}"' not in project.joined("shim/java/**/*.java"):
        yield f"the shim does not load {library}"


def tests(project: Project) -> Problems:
    """TEST_MAPPING lists every test, and Tradefed installs and runs what Soong builds."""
    groups = json.loads(project.text("TEST_MAPPING"))
    mapped = {test["name"] for when in ("presubmit", "postsubmit") for test in groups.get(when, [])}
    declared = {module.name for module in project.of_kind("android_test", "rust_test")}
    for name in sorted(mapped ^ declared):
        yield f"TEST_MAPPING and Android.bp disagree on {name}"
    for test in project.of_kind("android_test"):
        config = ElementTree.fromstring(project.text(test.properties["test_config"]))
        options = {(option.get("name"), option.get("value")) for option in config.iter("option")}
        package = ElementTree.fromstring(project.text(test.properties["manifest"])).get("package")
        for name, value in [("test-file-name", f"{test.name}.apk"), ("package", package)]:
            if (name, value) not in options:
                yield f"{test.name}: its configuration's {name} is not {value}"


def policy(project: Project) -> Problems:
    platform = Path(__file__).with_name("platform.m4")
    source = run("m4", "--fatal-warnings", "-s", platform, *project.root.glob("sepolicy/*.te"))
    with tempfile.NamedTemporaryFile("w") as expanded:
        print(source.stdout, file=expanded, flush=True)
        result = run("checkpolicy", "-o", "/dev/null", expanded.name)
    if source.returncode != 0 or result.returncode != 0:
        yield f"the policy does not compile: {source.stderr}{result.stderr.strip()}"


def problems(root: Path) -> list[str]:
    project = Project(root)
    # The other checks take for granted what these two establish.
    if found := list(layout(project)) or list(modules(project)):
        return found
    checks = (
        dependencies,
        rust_inputs,
        product,
        families,
        soong_variables,
        init,
        service,
        shim,
        tests,
        policy,
    )
    return [problem for check in checks for problem in check(project)]


if __name__ == "__main__":
    sys.exit("\n".join(problems(Path.cwd())) or None)
