import pickle

import mpmath

from rmeptk.base.printing import with_digits


def test_every_way_of_printing_shows_the_digits():
    third = mpmath.fdiv(1, 3, dps=50)
    with mpmath.workdps(50):
        pair = mpmath.mpc(third, third)
    for number, parts in ((with_digits(third, 40), 1), (with_digits(pair, 40), 2)):
        copy = pickle.loads(pickle.dumps(number))  # noqa: S301
        for text in (str(number), repr(number), f"{number}", str([copy])):
            assert text.count("0." + "3" * 40) == parts
