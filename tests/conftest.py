"""What the tests of packages and platforms share: a git repository of the working tree, and a build of it."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def run(tmp_path_factory):
    """Runs a command that has to succeed, and returns its output; or one that has to fail, and returns its errors."""
    hidden = ("STPG_LIBRARY", "PYTHONPATH", "LD_LIBRARY_PATH")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    # With one folder and one name for the library, the routes reuse each other's builds.
    environment |= {"CARGO_TARGET_DIR": str(ROOT / "target/packaging"), "STPG_SONAME": "libstpg.so.1"}
    # Cargo goes by the age of files, so a clone of what it has just built is made to look old.
    hook = tmp_path_factory.mktemp("hooks") / "post-checkout"
    hook.write_text("#!/bin/sh\ngit ls-files -z | xargs -0 touch -t 202001010000\n")
    hook.chmod(0o755)
    environment |= {
        "GIT_CONFIG_COUNT": "1",
        "GIT_CONFIG_KEY_0": "core.hooksPath",
        "GIT_CONFIG_VALUE_0": str(hook.parent),
    }

    def run(*command, cwd=None, fails=False, **variables):
        variables = environment | {name: str(value) for name, value in variables.items()}
        done = subprocess.run(command, cwd=cwd, env=variables, capture_output=True, text=True)
        assert (done.returncode != 0) == fails, f"{command}\n{done.stdout}{done.stderr}"
        return " ".join(done.stderr.split()) if fails else done.stdout

    return run


@pytest.fixture(scope="session")
def need():
    """Skips a test whose tools or files are missing, or fails it where all should be there."""

    def need(*names):
        if missing := [name for name in names if not (shutil.which(name) or os.path.exists(name))]:
            (pytest.fail if "STPG_ALL_TOOLS" in os.environ else pytest.skip)(f"not installed: {', '.join(missing)}")

    return need


@pytest.fixture(scope="session")
def repository(run, tmp_path_factory):
    """The files that git would take from the working tree, committed in a folder outside it."""
    folder = tmp_path_factory.mktemp("libstpg")
    for name in run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT).split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(ROOT / name, folder / name)
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false")
    for command in (("init", "--initial-branch=main"), ("add", "."), ("commit", "--message=Snapshot")):
        run(*git, *command, cwd=folder)
    return folder


@pytest.fixture(scope="session")
def build(run, repository, tmp_path_factory):
    """CMake's build folder."""
    folder = tmp_path_factory.mktemp("build")
    run("cmake", "-S", repository, "-B", folder, "-DCMAKE_INSTALL_LIBDIR=lib")
    run("cmake", "--build", folder)
    return folder
