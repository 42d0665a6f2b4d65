"""The entry point of `queuecalc` and `python -m queuecalc`."""

import gc
import os
import sys

INTERRUPTED = 130
CLOSED_PIPE = 141


def main() -> None:
    """Run the command line, ending quietly on Ctrl-C or a closed pipe."""
    try:
        # Imports make no garbage, and looking for it there and at exit is a tenth of a short run.
        gc.disable()
        from queuecalc.cli.app import run

        gc.freeze()
        gc.set_threshold(20_000)
        gc.enable()
        status = run(sys.argv[1:])
        sys.stdout.flush()
    except KeyboardInterrupt:
        status = INTERRUPTED
    except BrokenPipeError:
        # Python flushes once more at exit, and would complain of the pipe again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = CLOSED_PIPE
    sys.exit(status)


if __name__ == "__main__":
    main()
