#!/usr/bin/env bash
# Installs the tools that are missing, then runs the formatters' checks, the linters and all tests.
# It needs Rust and Python 3.11 or later. STPG_DATA may name a folder of benchmark data.
set -euo pipefail
cd "$(dirname "$0")"

step() {
    echo "== [${SECONDS} s] $*"
    "$@"
}

install_system_packages() {
    local packages=(build-essential chromium cmake dpkg-dev file git libclang-dev mono-mcs nlohmann-json3-dev
                    pkg-config python3-venv valgrind)
    if ! command -v apt-get > /dev/null; then
        echo "There is no apt-get here. The tests need what Debian calls: ${packages[*]}"
        return
    fi
    local missing=() as_root=()
    for package in "${packages[@]}"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2> /dev/null)" = installed ] || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${missing[@]}"
}

install_python_tools() {
    [ -x target/venv/bin/pip ] || python3 -m venv target/venv
    target/venv/bin/pip install --quiet --no-compile --requirement tests/requirements.txt
}

step install_system_packages
step install_python_tools
export PATH="$PWD/target/venv/bin:$PATH" PYTHONDONTWRITEBYTECODE=1 RUFF_CACHE_DIR=target/ruff
# From here on, a test that lacks a tool fails instead of passing unrun.
export STPG_ALL_TOOLS=1
highs=(env "CMAKE_TOOLCHAIN_FILE=$PWD/tests/highs.cmake")

step cargo fmt --check
step ruff format --check --exclude '*.md'
step ruff check
step mypy

# Packaging has builds of its own, which mostly use one core, so it runs beside the rest.
pytest --durations 5 tests/packaging > target/packaging.log 2>&1 &
packaging=$!
trap 'kill $packaging 2> /dev/null || true' EXIT
finish_packaging() {
    local status=0
    wait $packaging || status=$?
    cat target/packaging.log
    return $status
}

# With the tests' profile, Clippy shares the build scripts, and so HiGHS, with them.
step "${highs[@]}" cargo clippy --locked --profile test --all-targets --all-features -- -D warnings
step cargo clippy --locked --profile test --lib --no-default-features -- -D warnings

step cargo test --locked
step env PYTHONPATH=bindings/python "STPG_LIBRARY=$PWD/target/debug/deps/libstpg.so" pytest bindings/python/tests
step "${highs[@]}" cargo test --locked --all-features --test suite -- default_engine carrying_over baselines rare_path
step finish_packaging
echo "== [${SECONDS} s] all passed"
