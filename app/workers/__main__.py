"""A worker: reads jobs from standard input until it closes, and writes a reply to each."""

import faulthandler
import gc
import os
import pickle
import signal
import sys
import warnings


def main() -> None:
    """Serve the process that started this one."""
    # A signal to the whole group must not end a request that the service means to finish.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    if not sys.warnoptions:
        warnings.simplefilter("ignore")  # Libraries quote users' cells in theirs.
    replies, nowhere = os.fdopen(os.dup(1), "wb"), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)

    from app.workers.jobs import run
    from app.workers.messages import Reply, hard_limit

    def send(reply: Reply | None) -> None:
        faulthandler.cancel_dump_traceback_later()
        pickle.dump(reply, replies, pickle.HIGHEST_PROTOCOL)
        replies.flush()

    # Collections would walk every series again and again, so they wait for the end of a job.
    gc.freeze()
    gc.set_threshold(200_000)
    try:
        send(None)
        while True:
            job = pickle.load(sys.stdin.buffer)
            # This watchdog needs no interpreter, so it also ends a call into compiled code.
            faulthandler.dump_traceback_later(hard_limit(job.limits), file=nowhere, exit=True)
            run(job, send)
            del job
            gc.collect()
    except (EOFError, pickle.UnpicklingError, BrokenPipeError):
        os._exit(0)


main()
