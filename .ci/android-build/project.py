"""Reads the files that put ismsd in Android."""

import re
import tomllib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import android_bp  # type: ignore[import-untyped]


@dataclass(frozen=True)
class Module:
    """A module of Android.bp."""

    kind: str
    own: dict[str, Any]
    """Its properties as written."""
    properties: dict[str, Any]
    """Its properties with those of its defaults."""

    @property
    def name(self) -> str:
        return str(self.own.get("name", self.kind))

    @property
    def installed_at(self) -> str:
        partition = "system_ext" if self.properties.get("system_ext_specific") else "system"
        place = {
            "prebuilt_etc": f"etc/{self.properties.get('sub_dir')}/{self.name}",
            "rust_binary": f"bin/{self.name}",
            "rust_ffi_shared": f"lib64/{self.name}.so",
            "java_library": f"framework/{self.name}.jar",
            "runtime_resource_overlay": f"overlay/{self.name}.apk",
        }
        return f"/{partition}/{place[self.kind]}"


@dataclass
class Project:
    """A checkout."""

    root: Path

    def text(self, path: str) -> str:
        return (self.root / path).read_text()

    def toml(self, path: str) -> dict[str, Any]:
        return tomllib.loads(self.text(path))

    def joined(self, pattern: str) -> str:
        return "\n".join(path.read_text() for path in sorted(self.root.glob(pattern)))

    def rows(self, path: str) -> list[list[str]]:
        """The words of each line that is neither blank nor a comment."""
        lines = (line.split() for line in self.text(path).replace("\\\n", " ").splitlines())
        return [words for words in lines if words and not words[0].startswith("#")]

    @cached_property
    def modules(self) -> list[Module]:
        parsed = android_bp.BluePrint.from_file(str(self.root / "Android.bp")).modules
        by_name = {module.__dict__.get("name"): module.__dict__ for module in parsed}

        def resolved(own: dict[str, Any]) -> dict[str, Any]:
            merged: dict[str, Any] = {}
            defaults = [resolved(by_name.get(name, {})) for name in own.get("defaults", [])]
            for layer in [*defaults, own]:
                for key, value in layer.items():
                    merged[key] = merged.get(key, []) + value if isinstance(value, list) else value
            return merged

        return [Module(m.__type__, m.__dict__, resolved(m.__dict__)) for m in parsed]

    def of_kind(self, *kinds: str) -> list[Module]:
        return [module for module in self.modules if module.kind in kinds]

    def module(self, name: str) -> Module:
        return {module.name: module for module in self.modules}[name]

    def types_with(self, attribute: str) -> set[str]:
        """The policy's types that have this attribute."""
        declared = re.findall(r"^type (\w+),(.*);", self.joined("sepolicy/*.te"), re.MULTILINE)
        return {name for name, rest in declared if attribute in re.findall(r"\w+", rest)}

    def label(self, contexts: str, name: str) -> str | None:
        """The type that a contexts file gives a path or a service."""
        rows = self.rows(f"sepolicy/{contexts}")
        return next((row[-1].split(":")[2] for row in rows if re.fullmatch(row[0], name)), None)
