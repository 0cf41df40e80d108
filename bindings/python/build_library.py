"""The build hook that puts the shared library, built by Cargo, into the wheel."""

import json
import os
import re
import shutil
import struct
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# What wheels call the processors, by their number in each format's header.
ELF_MACHINES = {3: "i686", 40: "armv7l", 62: "x86_64", 183: "aarch64", 243: "riscv64"}
PE_PLATFORMS = {0x14C: "win32", 0x8664: "win_amd64", 0xAA64: "win_arm64"}
# With the oldest macOS that Rust supports on each.
MACH_O_MACHINES = {0x1000007: ("x86_64", (10, 12)), 0x100000C: ("arm64", (11, 0))}
# The oldest GNU C library that Rust supports is 2.17.
OLDEST_GLIBC = 17


class BuildLibrary(BuildHookInterface):  # type: ignore[type-arg]  # Its parameters differ between versions.
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        library = build(self.root)
        if version == "editable":
            shutil.copy(library, Path(self.root, "bindings/python/stpg"))
        else:
            build_data["force_include"][str(library)] = f"stpg/{library.name}"
        # The library does not use Python's own, so one wheel serves every version of Python.
        build_data["tag"] = "py3-none-" + platform_tag(library.read_bytes())
        build_data["pure_python"] = False


def build(root: str) -> Path:
    cargo = shutil.which("cargo") or shutil.which("cargo", path=Path.home() / ".cargo/bin")
    if cargo is None:
        raise RuntimeError("building stpg needs cargo, from Rust 1.85 or later; a built wheel needs no Rust")
    # As CMake does it, so that both can use one build.
    command = [cargo, "rustc", "--locked", "--lib", "--crate-type=cdylib,staticlib", "--no-default-features"]
    command += ["--release", "--message-format=json-render-diagnostics", "--", *small_flags(root, cargo)]
    messages = subprocess.run(command, cwd=root, stdout=subprocess.PIPE, check=True).stdout.splitlines()
    files = [Path(file) for message in messages for file in json.loads(message).get("filenames", [])]
    return next(file for file in files if file.name in ("libstpg.so", "libstpg.dylib", "stpg.dll"))


def small_flags(root: str, cargo: str) -> list[str]:
    """The flags that keep the library small. Most are LLVM's own, so there are none if this Rust refuses them."""
    flags = [line for line in Path(root, "cmake/small.flags").read_text().splitlines() if line.startswith("-")]
    rustc = os.environ.get("RUSTC") or shutil.which("rustc", path=Path(cargo).parent) or "rustc"
    with tempfile.TemporaryDirectory() as folder:
        probe = subprocess.run([rustc, "--crate-type=lib", "--out-dir", folder, *flags, "-"], cwd=root, input=b"")
    return flags if probe.returncode == 0 else []


def platform_tag(library: bytes) -> str:
    """The systems that can load a library. They need not be like the one that this Python runs on."""
    if library.startswith(b"\x7fELF"):
        processor = ELF_MACHINES.get(struct.unpack_from("<H", library, 18)[0])
        # A library names each version of the GNU C library from which it needs something.
        versions = [int(minor) for minor in re.findall(rb"\0GLIBC_2\.(\d+)(?=[.\0])", library)]
        if processor and versions:
            return f"manylinux_2_{max(OLDEST_GLIBC, *versions)}_{processor}"
    elif library.startswith(b"MZ"):
        header = struct.unpack_from("<I", library, 0x3C)[0]
        return PE_PLATFORMS[struct.unpack_from("<H", library, header + 4)[0]]
    elif library.startswith(b"\xcf\xfa\xed\xfe"):
        processor, oldest = MACH_O_MACHINES[struct.unpack_from("<I", library, 4)[0]]
        asked = (os.environ.get("MACOSX_DEPLOYMENT_TARGET") or "0") + ".0"
        major, minor = max(oldest, tuple(int(part) for part in asked.split(".")[:2]))
        # Since macOS 11, tags have only the major version.
        return f"macosx_{major}_{minor if major == 10 else 0}_{processor}"
    return re.sub("[-.]", "_", sysconfig.get_platform())
