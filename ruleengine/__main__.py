"""The command's first lines. They import almost nothing, so that Ctrl-C is quiet from the start."""

import signal
import sys

_INTERRUPTED = 130


def main() -> None:
    interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        raise KeyboardInterrupt

    def unraisable(report: "sys.UnraisableHookArgs") -> None:
        """Python drops an exception that arrives in a clean-up, as between two imports; so the signal comes again."""
        if report.exc_type is KeyboardInterrupt:
            from threading import Timer

            Timer(0.01, signal.raise_signal, [signal.SIGINT]).start()
        else:
            sys.__unraisablehook__(report)

    try:
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, interrupt)
        sys.unraisablehook = unraisable
        from ruleengine.cli.main import main as run

        run()
    except BaseException as error:
        # An interrupted import may raise anything: numpy's becomes an ImportError.
        if not interrupted or (isinstance(error, SystemExit) and not error.code):
            raise
        sys.exit(_INTERRUPTED)


if __name__ == "__main__":
    main()
