#!/usr/bin/env bash
# Installs what is missing, then runs the lints and all tests. Arguments go to `cargo test`.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
if [[ -n ${INFOBDD_CIRCUITS:-} ]]; then
    INFOBDD_CIRCUITS=$(realpath -m "$INFOBDD_CIRCUITS")
fi
cd "$root"

need_compilers
need c++:build-essential yosys:yosys yosys-config:yosys-dev berkeley-abc:berkeley-abc shellcheck:shellcheck \
    valgrind:valgrind pkg-config:pkg-config dot:graphviz chromium:chromium iverilog:iverilog scram:scram \
    sta:opensta nextpnr-ice40:nextpnr-ice40
if ! cargo fmt --version >/dev/null 2>&1 || ! cargo clippy --version >/dev/null 2>&1; then
    rustup component add rustfmt clippy
fi

shellcheck -x scripts/*.sh .ci/run
cargo fmt --check
rustfmt --check --edition 2024 fuzz/targets/*.rs
cargo clippy --locked --all-targets -- -D warnings
cargo clippy --locked --lib --features python -- -D warnings
cargo check --locked
RUSTDOCFLAGS='-D warnings' cargo doc --locked --no-deps --lib

# The tests of the C interface and of the Yosys pass use what a user would install.
export INFOBDD_PREFIX=$target/installed
scripts/install.sh --prefix "$INFOBDD_PREFIX" --plugin-dir "$INFOBDD_PREFIX/plugins"
cargo test --locked --no-fail-fast "$@"
scripts/test-current-yosys.sh
scripts/check-package.sh
scripts/test-python.sh
