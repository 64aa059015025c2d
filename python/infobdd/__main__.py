"""The `infobdd` command."""

import signal
import sys

from . import _native


def main() -> None:
    # The command handles Ctrl-C itself, as the binary from Cargo does.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.main(["infobdd", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
