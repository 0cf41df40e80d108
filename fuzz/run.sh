#!/bin/sh
# Fuzzes each target, or those that are named, for FUZZ_SECONDS each (default 300). Needs cargo-fuzz.
# The parsers have no unsafe code, so a sanitizer would only slow them; overflow checks and assertions are on.
set -eu
cd "$(dirname "$0")/.."

mkdir -p fuzz/corpus/any
for seed in fuzz/seeds/*/*; do
    name=fuzz/corpus/any/$(basename "$seed")
    cp "$seed" "$name"
    gzip -c "$seed" >"$name.gz"
    iconv -f UTF-8 -t UTF-16 "$seed" >"$name.utf16"
done

for target in ${*:-$(cargo fuzz list)}; do
    mkdir -p "fuzz/corpus/$target"
    [ "$target" = any ] || cp "fuzz/seeds/$target"/* "fuzz/corpus/$target"
    cargo fuzz run --sanitizer none --release --debug-assertions --codegen-units 16 "$target" -- \
        -max_total_time="${FUZZ_SECONDS:-300}" -timeout=25 -rss_limit_mb=2048 -print_final_stats=1
done
