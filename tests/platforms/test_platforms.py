"""ARM64 Linux and 64-bit Windows: built offline with a toolchain file, packed, and run in an emulator."""

import importlib.util
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
KEPT = ROOT / "target/platforms"
EXAMPLES = sorted(file for file in (ROOT / "examples-c").iterdir() if file.suffix in (".c", ".cpp"))


@dataclass
class Platform:
    toolchain: str
    rust_target: str
    compiler: str
    emulator: tuple[str, ...]
    archive: str
    library: str
    wheel_tag: str


PLATFORMS = {
    "arm64": Platform(
        toolchain="aarch64-linux-gnu",
        rust_target="aarch64-unknown-linux-gnu",
        compiler="aarch64-linux-gnu-g++",
        emulator=("qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"),
        archive="libstpg-*-Linux-aarch64.tar.gz",
        library="lib/libstpg.so.1",
        wheel_tag="manylinux_2_34_aarch64",
    ),
    "windows": Platform(
        toolchain="x86_64-w64-mingw32",
        rust_target="x86_64-pc-windows-gnu",
        compiler="x86_64-w64-mingw32-g++-posix",
        emulator=("wine",),
        archive="libstpg-*-Windows-x86_64.zip",
        library="bin/stpg.dll",
        wheel_tag="win_amd64",
    ),
}


@pytest.fixture(scope="module", params=PLATFORMS)
def platform(request, need):
    platform = PLATFORMS[request.param]
    need("apt-get", platform.compiler, platform.emulator[0])
    return platform


@pytest.fixture(scope="module")
def vendored(run, repository):
    """The sources with their crates, as the manual says to prepare them. A fixed place lets Cargo reuse its builds."""
    folder = KEPT / "source"
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(repository, folder, ignore=shutil.ignore_patterns(".git"))
    (folder / ".cargo").mkdir()
    (folder / ".cargo/config.toml").write_text(run("cargo", "vendor", "--locked", cwd=folder))
    return folder


@pytest.fixture(scope="module")
def package(run, platform, vendored, tmp_path_factory):
    """CPack's archive, unpacked. It is built with none of Cargo's downloads, and unoptimised to save time."""
    folder, rust = tmp_path_factory.mktemp(platform.toolchain), KEPT / "rust"
    run(HERE / "get_rust.sh", rust, platform.rust_target)
    definitions = (toolchain_of(platform), "-DSTPG_CARGO_PROFILE=dev", "-DCMAKE_INSTALL_LIBDIR=lib")
    offline = {"CARGO_HOME": folder / "empty", "CARGO_NET_OFFLINE": "true", "CARGO_TARGET_DIR": KEPT / "cargo"}
    offline |= {"CARGO_INCREMENTAL": 0, "CARGO_PROFILE_DEV_DEBUG": "false"}
    run("cmake", "-S", vendored, "-B", folder, f"-DSTPG_CARGO={rust}/bin/cargo", *definitions, **offline)
    run("cmake", "--build", folder, **offline)
    run("cpack", cwd=folder, **offline)
    [archive] = folder.glob(platform.archive)
    shutil.unpack_archive(archive, folder / "unpacked")
    return next((folder / "unpacked").iterdir())


@pytest.fixture(scope="module")
def emulate(run, platform, package, tmp_path_factory):
    """Runs one of the hosts, built against the package."""
    folder = tmp_path_factory.mktemp("hosts")
    places = (f"-DCMAKE_PREFIX_PATH={package}", f"-DCHECKOUT={ROOT}")
    run("cmake", "-S", HERE / "hosts", "-B", folder, toolchain_of(platform), *places)
    run("cmake", "--build", folder, "--parallel", "2")
    shutil.copy(package / platform.library, folder)
    # Wine is not to offer its own Mono and browser, which it would have to download.
    wine = {"WINEPREFIX": KEPT / "wine", "WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree,mshtml="}
    is_windows = platform.emulator == ("wine",)

    def emulate(name):
        program = folder / (f"{name}.exe" if is_windows else name)
        return run("timeout", "600", *platform.emulator, program, cwd=folder, **wine)

    yield emulate
    if is_windows:
        run("wineserver", "--wait", **wine)


@pytest.fixture(scope="module")
def native_orders(run, build, tmp_path_factory):
    """What the optimised library of this machine finds."""
    folder = tmp_path_factory.mktemp("native")
    run("cc", HERE / "hosts/lock_step.c", "-I", ROOT / "include", build / "lib/libstpg.so", cwd=folder)
    return run(folder / "a.out", cwd=folder, LD_LIBRARY_PATH=build / "lib")


def toolchain_of(platform):
    return f"-DCMAKE_TOOLCHAIN_FILE={ROOT}/cmake/toolchains/{platform.toolchain}.cmake"


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.stem)
def test_an_example_prints_what_it_promises(emulate, example):
    promised = re.findall(r" Prints: (.*?)(?: \*/)?$", example.read_text(), re.MULTILINE)
    assert emulate(example.stem).splitlines() == promised


def test_many_threads_share_graphs(emulate):
    assert emulate("stress") == ""


def test_the_static_library_links(emulate):
    assert emulate("linked_statically") == "11 9 (1,3)->(0,1)\n"


def test_a_work_limit_gives_the_same_orders_as_on_this_machine(emulate, native_orders):
    # A solve that ran to its proof would say little about the steps that lead there.
    assert {"sum", "makespan", "igses", "discs"} == set(re.findall(r"(?m)^(\w+): .*, cut short$", native_orders))
    assert emulate("lock_step") == native_orders


def test_a_wheel_is_tagged_for_its_library(platform, package):
    spec = importlib.util.spec_from_file_location("build_library", ROOT / "bindings/python/build_library.py")
    hook = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(hook)
    assert hook.platform_tag((package / platform.library).read_bytes()) == platform.wheel_tag
