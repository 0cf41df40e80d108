#!/usr/bin/env bash
# Usage: get_rust.sh FOLDER TARGET
#
# Puts a Rust with the standard library for TARGET into FOLDER, from Debian 12's packages alone. It stands in for
# `rustup target add`. The packages are unpacked and not installed, so that they replace nobody's Rust. It takes the
# oldest version on offer that libstpg supports, which puts that promise to the test too.
set -euo pipefail
least=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$(dirname "$0")/../../Cargo.toml")
mkdir -p "$1"
cd "$1"
target=$2

oldest_version() {
    for version in $(apt-cache madison rustc-web | cut -d '|' -f 2 | sort --version-sort); do
        if dpkg --compare-versions "$version" ge "$least"; then
            echo "$version"
            return
        fi
    done
    echo "apt knows no rustc-web $least or later. It needs Debian 12, and apt-get update." >&2
    return 1
}

unpack() {
    local version
    version=$(oldest_version)
    apt-get download -qq {rustc-web,cargo-web,rust-web-src,libstd-rust-web-dev}"=$version" \
        "libstd-rust-web-$(cut -d . -f 1,2 <<< "$version")=$version"
    apt-get download -qq "$(dpkg-deb --field libstd-rust-web-1*.deb Depends | grep -o 'libllvm[0-9]*')"
    for package in *.deb; do
        dpkg-deb --extract "$package" .
        rm "$package"
    done
    mkdir -p bin
    for tool in rustc cargo; do
        printf '#!/bin/sh\nLD_LIBRARY_PATH="%s" exec "%s" "$@"\n' \
            "$PWD/usr/lib/$(cc -print-multiarch)" "$PWD/usr/bin/$tool" > "bin/$tool"
        chmod +x "bin/$tool"
    done
}

build_standard_library() {
    # Cargo builds the standard library only as a step towards a crate.
    mkdir -p empty/src
    : > empty/src/lib.rs
    printf '[package]\nname = "empty"\nedition = "2021"\n[workspace]\n' > empty/Cargo.toml
    export RUSTC=$PWD/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_PROFILE_RELEASE_OPT_LEVEL=1
    # Link-time optimisation needs the bitcode.
    export RUSTFLAGS=-Cembed-bitcode=yes
    bin/cargo build --manifest-path empty/Cargo.toml --target-dir empty/target --release --target "$target" \
        -Zbuild-std=std,panic_unwind
    local built=empty/target/$target/release/deps
    rm "$built"/libempty-*
    if [[ $target = *-windows-gnu ]]; then
        for object in rsbegin rsend; do
            bin/rustc --target "$target" --emit obj -o "$built/$object.o" \
                "usr/lib/rustlib/src/rust/library/rtstartup/$object.rs"
        done
    fi
    mkdir -p "usr/lib/rustlib/$target"
    mv "$built" "usr/lib/rustlib/$target/lib"
    rm -r "empty/target/$target"
}

[ -x bin/cargo ] || unpack
[ -d "usr/lib/rustlib/$target/lib" ] || build_standard_library
