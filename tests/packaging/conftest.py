"""What the routes share: a git repository of the working tree, and one folder of Cargo's builds."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def run(tmp_path_factory):
    """Runs a command that has to succeed, and returns its output."""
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

    def run(*command, cwd=None, **variables):
        variables = environment | {name: str(value) for name, value in variables.items()}
        done = subprocess.run(command, cwd=cwd, env=variables, capture_output=True, text=True)
        assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
        return done.stdout

    return run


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
