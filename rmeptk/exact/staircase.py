"""The order of the regular part of pencils Dⱼ − λⱼD₀, by eliminations."""

from collections.abc import Callable

import numpy as np

from rmeptk.base.arrays import Array

_Product = Callable[[Array, Array], Array]
_Kernel = Callable[[Array], tuple[Array, Array]]


def staircase_order(matrices: list[Array], kernel: _Kernel, product: _Product) -> int:
    """The staircase algorithm, given a kernel's basis and the rows in which it is the identity."""

    def deflated(pencils: list[Array]) -> list[Array] | None:
        """Less the rows in which D₀ vanishes, and the columns they rule out; None if none do."""
        lost, dependent = kernel(pencils[0].mT)
        if not len(dependent):
            return None
        kept = kernel(np.concatenate([product(lost.mT, D) for D in pencils[1:]], axis=-2))[0]
        return [product(np.delete(D, dependent, axis=-2), kept) for D in pencils]

    while matrices[0].size:
        if smaller := deflated(matrices):
            matrices = smaller
        elif smaller := deflated([D.mT for D in matrices]):
            matrices = [D.mT for D in smaller]
        else:
            break
    return int(min(matrices[0].shape[-2:]))
