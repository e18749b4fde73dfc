"""What Android's build knows. Its parsers accept any name, so a misspelling is caught here."""

_INSTALLED = {"name": str, "system_ext_specific": bool}
_RUST = _INSTALLED | {
    "cargo_env_compat": bool,
    "cargo_pkg_version": str,
    "clippy_lints": str,
    "crate_name": str,
    "crate_root": str,
    "defaults": list,
    "edition": str,
    "lints": str,
    "prefer_rlib": bool,
    "rustlibs": list,
    "shared_libs": list,
    "srcs": list,
}
_JAVA = _INSTALLED | {"defaults": list, "libs": list, "srcs": list, "static_libs": list}
_APK = _INSTALLED | {"certificate": str, "manifest": str, "resource_dirs": list}
_TEST = {"auto_gen_config": bool, "test_config": str, "test_suites": list}

PROPERTIES: dict[str, dict[str, type]] = {
    "android_test": _JAVA | _APK | _TEST | {"platform_apis": bool},
    "java_library": _JAVA | {"dex_preopt.enabled": bool, "installable": bool},
    "package": {"default_applicable_licenses": list},
    "prebuilt_etc": _INSTALLED | {"src": str, "sub_dir": str},
    "runtime_resource_overlay": _APK,
    "rust_binary": _RUST | {"required": list},
    "rust_defaults": _RUST,
    "rust_ffi_shared": _RUST,
    "rust_library_rlib": _RUST,
    "rust_test": _RUST | _TEST,
    "soong_config_module_type": {
        "bool_variables": list,
        "config_namespace": str,
        "module_type": str,
        "name": str,
        "properties": list,
        "variables": list,
    },
    "soong_config_string_variable": {"name": str, "values": list},
}
"""Module types, and the properties of each with their types."""

CONFIGURABLE: dict[str, dict[str, type]] = {
    "java_defaults": {"enabled": bool, "srcs": list},
    "rust_defaults": {"cfgs": list},
}
"""Module types that a soong_config_module_type may extend, and the properties that it may set."""

FILE_PROPERTIES = ("crate_root", "manifest", "resource_dirs", "src", "srcs", "test_config")
MODULE_PROPERTIES = ("defaults", "libs", "required", "rustlibs", "shared_libs", "static_libs")

CRATES = {
    "android_logger": "libandroid_logger",
    "anyhow": "libanyhow",
    "binder": "libbinder_rs",
    "chrono": "libchrono",
    "clap": "libclap",
    "jni": "libjni",
    "libc": "liblibc",
    "log": "liblog_rust",
    "nix": "libnix",
    "rusqlite": "librusqlite",
    "serde": "libserde",
    "serde_json": "libserde_json",
    "tempfile": "libtempfile",
    "thiserror": "libthiserror",
    "unicode-segmentation": "libunicode_segmentation",
}
"""Crates that the tree ships, and their modules."""

OTHER_MODULES = {"androidx.test.runner", "ims-common", "junit", "libbinder_ndk", "telephony-common"}

INIT_WORDS = {
    "on": {"mkdir", "restart"},
    "service": {"capabilities", "class", "gentle_kill", "group", "user"},
}
"""The sections of an init file, and the words that may start a line in each."""
