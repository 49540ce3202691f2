"""The child process of `integer_program`: a pickled question in, and the answer out."""

import os
import pickle
import sys

if __name__ == "__main__":
    with os.fdopen(os.dup(1), "wb") as answer:
        os.dup2(2, 1)  # What HiGHS prints must not mix with the answer.
        program, seconds = pickle.load(sys.stdin.buffer)
        pickle.dump(program.solve(seconds), answer)
