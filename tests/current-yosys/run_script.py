"""`yosys -y script.py -- arguments`, as LibreLane calls it, over the Yosys in the pyosys wheel."""

import os
import runpy
import sys

script = sys.argv[sys.argv.index("-y") + 1]
sys.argv = [script, *sys.argv[sys.argv.index("--") + 1 :]]
sys.path.insert(0, os.path.dirname(script))
runpy.run_path(script, run_name="__main__")
