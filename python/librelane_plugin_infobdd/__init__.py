"""A LibreLane step that optimises the synthesised netlist. LibreLane finds this package by its name."""

import gzip
import json
import os
import re
import warnings
from decimal import Decimal
from typing import Any, Literal, Optional

from librelane.common import Path, process_list_file
from librelane.config import Variable
from librelane.logging import info
from librelane.state import DesignFormat, State
from librelane.steps import MetricsUpdate, Step, StepError, ViewsUpdate
from librelane.steps.common_variables import rsz_variables

import infobdd

from . import _marks, _outline, _source

__version__ = infobdd.__version__

_UNMARKED = (
    "cells and nets that only the source marks `keep` or `dont_touch` may go."
    " Name them in RSZ_DONT_TOUCH_LIST."
)


@Step.factory.register()
class Optimize(Step):
    """
    Lowers the area or the power of the netlist with infobdd, and proves the result equivalent.

    It updates ``design__instance__count`` and ``design__instance__area``.
    """

    id = "Infobdd.Optimize"
    name = "Netlist Optimization"
    inputs = [DesignFormat.NETLIST]
    outputs = [DesignFormat.NETLIST]
    config_vars = [
        Variable(
            "INFOBDD_OBJECTIVE",
            Literal["size", "power"],
            "Whether to lower the area of the cells or their power.",
            default="size",
        ),
        Variable("INFOBDD_EFFORT", int, "The work; time grows in proportion.", default=10),
        Variable(
            "INFOBDD_MAX_DELAY",
            Optional[str],
            "The longest path, such as `2.5ns`, `100%` or `none`. If unset, it is the clock period"
            " less the input and the output delay, or the netlist's own if that is longer.",
        ),
        Variable(
            "INFOBDD_RESETS",
            Optional[list[str]],
            "The inputs that are active only at the start, such as `rst_n=0`.",
        ),
        Variable(
            "INFOBDD_ALLOW_X",
            bool,
            "Whether the result may be `x` in a simulation where the input is not.",
            default=False,
        ),
        *(variable for variable in rsz_variables if variable.name.startswith("RSZ_DONT_TOUCH_")),
        Variable(
            "SYNTH_CORNER",
            Optional[str],
            "The corner whose libraries are used. If unset, it is `DEFAULT_CORNER`.",
            pdk=True,
        ),
    ]

    def run(self, state_in: State, **kwargs: Any) -> tuple[ViewsUpdate, MetricsUpdate]:
        netlist = str(state_in[DesignFormat.NETLIST])
        name = f"{self.config['DESIGN_NAME']}.{DesignFormat.NETLIST.extension}"
        out = os.path.join(self.step_dir, name)
        flags = self._flags()
        flags["dont_touch"] = self._untouchable(netlist)
        try:
            flags["max_delay"] = self.config["INFOBDD_MAX_DELAY"] or self._bound(netlist, flags)
            flags["effort"] = self.config["INFOBDD_EFFORT"]
            flags["out"] = out
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", infobdd.InfobddWarning)
                result = infobdd.optimize(netlist, **flags)
        except infobdd.Error as error:
            raise StepError(f"{self.id}: {error}") from None
        for warning in caught:
            self.warn(str(warning.message))
        with open(os.path.join(self.step_dir, "summary.json"), "w") as summary:
            json.dump(result, summary, indent=2)

        before, after = result["before"], result["after"]
        info(f"Area {before['area']:.1f} -> {after['area']:.1f}, proved equivalent.")
        metrics = {
            "design__instance__count": after["cells"],
            "design__instance__area": Decimal(f"{after['area']:.6f}"),
        }
        return {DesignFormat.NETLIST: Path(out)}, metrics

    def _flags(self) -> infobdd.options.Optimize:
        config = self.config
        corner = config.get("SYNTH_CORNER")
        cells = self.toolbox.filter_views(config, config["LIB"], corner)
        # These give the timing of what the netlist has, but synthesis adds none of their cells.
        others = [
            *self.toolbox.filter_views(config, config.get("PAD_LIBS") or {}, corner),
            *self.toolbox.get_macro_views(config, DesignFormat.LIB, corner),
            *(config.get("EXTRA_LIBS") or []),
        ]
        excluded = [
            *(config.get("EXTRA_EXCLUDED_CELLS") or []),
            *process_list_file(config["SYNTH_EXCLUDED_CELL_FILE"]),
            *process_list_file(config["PNR_EXCLUDED_CELL_FILE"]),
            *(cell for library in others for cell in _cell_names(str(library))),
        ]
        return {
            "liberty": [str(library) for library in [*cells, *others]],
            "dont_use": excluded,
            "top": config["DESIGN_NAME"],
            "objective": config["INFOBDD_OBJECTIVE"],
            "reset": config["INFOBDD_RESETS"],
            "allow_x": config["INFOBDD_ALLOW_X"],
            "frequency": 1e9 / float(config["CLOCK_PERIOD"]) if config["CLOCK_PERIOD"] else None,
            "max_fanout": config["MAX_FANOUT_CONSTRAINT"],
            "driving_cell": config["SYNTH_DRIVING_CELL"].split("/")[0],
            "load": f"{config['OUTPUT_CAP_LOAD']}fF",
        }

    def _untouchable(self, netlist: str) -> list[str]:
        """Patterns for the instances and nets that must stay."""
        config, top = self.config, self.config["DESIGN_NAME"]
        with open(netlist, encoding="utf8", errors="replace") as file:
            design = _outline.modules(file.read())
        macros = (config.get("MACROS") or {}).values()
        listed = [
            *(config["RSZ_DONT_TOUCH_LIST"] or []),
            *(instance for macro in macros for instance in macro.instances),
        ]
        patterns = [_marks.unescaped(pattern) for pattern in listed]
        try:
            patterns += _marks.matching(design, top, config["RSZ_DONT_TOUCH_RX"])
        except ValueError as error:
            raise StepError(f"{self.id}: {error}") from None
        # LibreLane writes the netlist without attributes, and the JSON beside it with them.
        try:
            with open(f"{netlist}.json", encoding="utf8", errors="replace") as file:
                yosys = json.load(file)["modules"]
            sources = (path.read_text("utf8", "replace") for path in _source.files(netlist, yosys))
            patterns += _marks.marked(design, top, yosys, sources, self.warn)
        except FileNotFoundError:
            self.warn(f"'{netlist}.json' is missing, so {_UNMARKED}")
        except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
            raise StepError(
                f"{self.id}: '{netlist}.json' and its sources cannot be read: {error}"
            ) from None
        if os.path.exists(f"{netlist}.hierarchy.nl.v"):
            self.warn(f"'deferred_flatten' drops the marks from the JSON too, so {_UNMARKED}")
        return sorted(set(patterns))

    def _bound(self, netlist: str, flags: infobdd.options.Optimize) -> Optional[str]:
        """What the clock leaves to a path between two ports. Other paths keep the rest for wires."""
        budget = self.config["CLOCK_PERIOD"] * (1 - 2 * self.config["IO_DELAY_CONSTRAINT"] / 100)
        unchanged: infobdd.options.Optimize = {**flags, "effort": 0, "quiet": True}
        delay = infobdd.optimize(netlist, **unchanged)["before"]["delay_ns"]
        return f"{budget:f}ns" if budget > delay else None


def _cell_names(library: str) -> list[str]:
    with (gzip.open if library.endswith(".gz") else open)(library, "rb") as file:
        names = re.findall(rb'\bcell\s*\(\s*"?([^\s")]+)', file.read())
    return [name.decode() for name in names]
