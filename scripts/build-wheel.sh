#!/usr/bin/env bash
# Installs what is missing, and builds the Python wheel into target/wheels. Arguments go to maturin.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

need_compilers
python_tools "$target/wheel/venv" 'maturin>=1.12,<2'
reuse_dependencies "$target/wheel"
cd "$root"
PATH=$target/wheel/venv/bin:$PATH maturin build --release --target-dir "$target/wheel" --out "$target/wheels" "$@"
