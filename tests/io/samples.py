"""What the tests of files share."""

from fractions import Fraction
from pathlib import Path

import numpy as np

from rmeptk import RMEP

DATA = Path(__file__).parent / "data"
EXAMPLES = Path(__file__).parents[2] / "examples"

# The problem in data/version1.*, with every kind of entry.
AWKWARD = RMEP(
    {
        (0, 0): [[Fraction(1, 3), 0.1], ["0.1", "2-3i"], [2**70 + 1, "-1/7+1e-30i"]],
        (3, 0): [[5e-324, 1.7976931348623157e308], [0, 1], [-2.5, 0.3j]],
        (0, 1): [[0, 0], [0, 0], [0, 0]],
        (1, 2): [[1, 2], [3, 4], [5, 6]],
    }
)
# The eigenvalues in data/version1_spectrum.json.
AWKWARD_EIGENVALUES = np.array(
    [
        [complex(0.1, -0.0), complex(-0.0, 0.0)],
        [complex(5e-324, 1.7976931348623157e308), complex(1 / 3, -1e-17)],
        [complex(-0.0, -0.0), complex(1e22, 123456789.12345679)],
    ]
)


def write(folder, name, contents):
    path = folder / name
    path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
    return path


def same_bits(first, second):
    return first.shape == second.shape and first.tobytes() == second.tobytes()
