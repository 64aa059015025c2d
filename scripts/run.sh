#!/usr/bin/env bash
# Installs what is missing, builds infobdd, and runs it with the given arguments.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

if [[ -x $target/release/infobdd ]]; then
    build_release --quiet
else
    build_release
fi
exec "$target/release/infobdd" "$@"
