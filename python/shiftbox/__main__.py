"""The `shiftbox` command."""

import signal
import sys

from . import _native


def main() -> None:
    # Python would only note Ctrl-C for later. Ending at once is safe, since units are saved atomically.
    # A command that has a partial result to print sets its own handler, for SIGTERM too.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.main(sys.argv))


if __name__ == "__main__":
    main()
