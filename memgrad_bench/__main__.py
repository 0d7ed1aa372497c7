"""python -m memgrad_bench"""

import os
import sys

if __name__ == "__main__":
    # Python searches the working folder first, where a user's random.py would take the place of Python's own.
    if not sys.flags.safe_path and sys.path[0] == os.getcwd():  # noqa: PTH109
        sys.path.append(sys.path.pop(0))

    from memgrad_bench.cli import main

    main(prog_name="memgrad")
