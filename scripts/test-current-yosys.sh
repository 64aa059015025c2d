#!/usr/bin/env bash
# Runs the tests of both passes and of the Verilog reader against the current Yosys, from its wheel.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
cd "$root"

home=$target/current-yosys
python_tools "$home/venv" pyosys==0.70

mkdir -p "$home/bin" "$home/share/yosys/plugins"
printf '#!/usr/bin/env bash\nexec %q %q "$@"\n' "$home/venv/bin/python" "$root/tests/current-yosys/yosys.py" >"$home/bin/yosys"
chmod +x "$home/bin/yosys"
headers=$("$home/venv/bin/python" -c 'import pyosys; print(pyosys.__path__[0])')/share/include
build_release
link_plugin "$home/share/yosys/plugins/infobdd.so" c++ -std=c++20 -O1 -fPIC -D_YOSYS_ -I "$headers"
PATH=$home/bin:$PATH INFOBDD_PREFIX=$home cargo test --locked --test suite yosys_
