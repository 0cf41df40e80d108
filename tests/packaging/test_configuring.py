"""What CMake tells Cargo, and what it refuses. Scripts stand in for Rust here, so nothing is built."""

import shutil

import pytest

RUSTC = """#!/bin/sh
case "$*" in
    --version) echo "rustc VERSION" ;;
    *REFUSED*) exit 1 ;;
    *) echo "note: native-static-libs: -lm" >&2 ;;
esac
"""
CARGO = """#!/bin/sh
[ "$1" = --version ] && echo "cargo VERSION" && exit
printf '%s\\n' "$@" "macOS $MACOSX_DEPLOYMENT_TARGET" > "$0.arguments"
exit 1
"""


@pytest.fixture
def configure(run, root, tmp_path):
    def configure(*definitions, toolchain=(), version="1.85.0", refused="nothing", fails=False, **variables):
        (tmp_path / "bin").mkdir(exist_ok=True)
        for name, script in (("rustc", RUSTC), ("cargo", CARGO)):
            (tmp_path / "bin" / name).write_text(script.replace("VERSION", version).replace("REFUSED", refused))
            (tmp_path / "bin" / name).chmod(0o755)
        # The compiler cannot link for the platforms that are made up here.
        settings = ["CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY", *toolchain]
        (tmp_path / "toolchain.cmake").write_text("".join(f"set({setting})\n" for setting in settings))
        command = ("cmake", "-S", root, "-B", "build", "-DCMAKE_TOOLCHAIN_FILE=../toolchain.cmake", *definitions)
        return run(*command, cwd=tmp_path, fails=fails, CARGO_HOME=tmp_path, **variables)

    return configure


@pytest.fixture
def cargo_arguments(run, configure, tmp_path):
    def cargo_arguments(*definitions, **settings):
        configure(*definitions, **settings)
        run("cmake", "--build", "build", cwd=tmp_path, fails=True)
        return (tmp_path / "bin/cargo.arguments").read_text().splitlines()

    return cargo_arguments


def linking(arguments):
    return [argument for argument in arguments if argument.startswith(("--target=", "-Clink"))]


def test_an_old_rust_is_refused_until_it_is_replaced(configure):
    errors = configure(version="1.63.0", fails=True)
    assert "needs Rust 1.85 or later" in errors
    assert "cargo 1.63.0" in errors
    configure(version="1.100.0")


def test_a_plain_build_leaves_linking_to_cargo(cargo_arguments, root):
    arguments = cargo_arguments()
    assert linking(arguments) == []
    flags = [line for line in (root / "cmake/small.flags").read_text().splitlines() if line.startswith("-")]
    assert arguments[arguments.index("--") + 1 : -1] == flags


def test_flags_that_rust_does_not_know_are_left_out(cargo_arguments):
    assert cargo_arguments(refused="llvm-args")[-2] == "--"


def test_linker_flags_reach_the_compiler_behind_a_launcher(cargo_arguments):
    arguments = cargo_arguments(CC="env gcc -m64", LDFLAGS="-Wl,-z,now")
    assert linking(arguments) == ["-Clinker=gcc", "-Clink-arg=-m64", "-Clink-arg=-Wl,-z,now"]


def test_a_toolchain_file_reaches_cargo(cargo_arguments, need, tmp_path):
    need("clang")
    (tmp_path / "a sysroot").mkdir()
    toolchain = [
        "CMAKE_SYSTEM_NAME Linux",
        "CMAKE_SYSTEM_PROCESSOR arm64",
        "CMAKE_C_COMPILER clang",
        "CMAKE_C_COMPILER_TARGET aarch64-linux-musl",
        f'CMAKE_SYSROOT "{tmp_path}/a sysroot"',
        "CMAKE_C_FLAGS_INIT -mcpu=cortex-a72",
        "CMAKE_SHARED_LINKER_FLAGS_INIT -Wl,-z,now",
    ]
    flags = ["-mcpu=cortex-a72", "-Wl,-z,now", f"--sysroot={tmp_path}/a sysroot", "--target=aarch64-linux-musl"]
    assert linking(cargo_arguments(toolchain=toolchain)) == [
        "--target=aarch64-unknown-linux-musl",
        f"-Clinker={shutil.which('clang')}",
        *(f"-Clink-arg={flag}" for flag in flags),
    ]


def test_an_uncommon_platform_has_to_be_named(configure, cargo_arguments):
    toolchain = ["CMAKE_SYSTEM_NAME Linux", "CMAKE_SYSTEM_PROCESSOR armv7"]
    assert "for Linux on armv7, set STPG_RUST_TARGET" in configure(toolchain=toolchain, fails=True)
    target = "armv7-unknown-linux-gnueabihf"
    assert f"--target={target}" in cargo_arguments(f"-DSTPG_RUST_TARGET={target}", toolchain=toolchain)


def test_the_architecture_of_a_mac_reaches_cargo(configure, cargo_arguments, need, tmp_path):
    need("clang")
    mac = ["CMAKE_SYSTEM_NAME Darwin", "CMAKE_C_COMPILER clang", "CMAKE_C_COMPILER_TARGET arm64-apple-macos12"]
    mac += [f"CMAKE_OSX_SYSROOT {tmp_path}", "CMAKE_C_COMPILER_FORCED 1", "CMAKE_INSTALL_NAME_TOOL true"]
    assert "one architecture at a time" in configure(
        "-DCMAKE_OSX_ARCHITECTURES=arm64;x86_64", toolchain=mac, fails=True
    )
    arguments = cargo_arguments("-DCMAKE_OSX_ARCHITECTURES=arm64", "-DCMAKE_OSX_DEPLOYMENT_TARGET=12.0", toolchain=mac)
    assert {"--target=aarch64-apple-darwin", "macOS 12.0"} <= set(arguments)
