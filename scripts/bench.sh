#!/usr/bin/env bash
# Measures infobdd against CUDD, ABC, Yosys and SCRAM in one run, and prints the tables of docs/benchmarks.md.
# Arguments name the sections to run; the default is all, which takes about three hours.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

need_compilers
need berkeley-abc:berkeley-abc /usr/bin/time:time scram:scram yosys:yosys \
    sta:opensta nextpnr-ice40:nextpnr-ice40 iverilog:iverilog python3:python3
INFOBDD_CIRCUITS=$(realpath -m "${INFOBDD_CIRCUITS:-$root/../shared/circuits}")
export INFOBDD_CIRCUITS
cargo bench --locked --manifest-path "$root/Cargo.toml" --bench targets -- "$@"
