"""The build hook that puts the shared library, built by Cargo, into the wheel."""

import json
import shutil
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BuildLibrary(BuildHookInterface):  # type: ignore[type-arg]  # Its parameters differ between versions.
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        library = build(self.root)
        if version == "editable":
            shutil.copy(library, Path(self.root, "bindings/python/stpg"))
        else:
            build_data["force_include"][str(library)] = f"stpg/{library.name}"
        # The library does not use Python's own, so one wheel serves every version of Python.
        build_data["tag"] = "py3-none-" + sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data["pure_python"] = False


def build(root: str) -> Path:
    cargo = shutil.which("cargo") or shutil.which("cargo", path=Path.home() / ".cargo/bin")
    if cargo is None:
        raise RuntimeError("building stpg needs cargo, from Rust 1.85 or later; a built wheel needs no Rust")
    # As CMake does it, so that both can use one build.
    command = [cargo, "rustc", "--locked", "--lib", "--crate-type=cdylib,staticlib", "--no-default-features"]
    command += ["--release", "--message-format=json-render-diagnostics"]
    lines = Path(root, "cmake/small.flags").read_text().splitlines()
    command += ["--", *(line for line in lines if line.startswith("-"))]
    messages = subprocess.run(command, cwd=root, stdout=subprocess.PIPE, check=True).stdout.splitlines()
    files = [Path(file) for message in messages for file in json.loads(message).get("filenames", [])]
    return next(file for file in files if file.name in ("libstpg.so", "libstpg.dylib", "stpg.dll"))
