"""The child process of `process.py`: a pickled question on its input, the answer on its output."""

import os
import pickle
import signal
import sys


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # The exit status then shows what happened.
    with os.fdopen(os.dup(1), "wb") as answer:
        # What an engine prints must not mix with the answer.
        os.dup2(2, 1)
        try:
            solve, remainder, limits = pickle.load(sys.stdin.buffer)
            outcome = solve(remainder, limits)
        except Exception as error:
            outcome = f"{type(error).__name__}: {error}"
        pickle.dump(outcome, answer)
    # Freeing a large model in good order takes seconds.
    os._exit(0)


if __name__ == "__main__":
    main()
