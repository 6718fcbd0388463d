"""What can be special about a generated problem."""

from enum import StrEnum


class Kind(StrEnum):
    """What is special about a generated problem.

    Attributes
    ----------
    GENERIC
        Proved to have dᵏ·C(n+k−1, k) eigenvalues, all simple.
    PLANTED
        Some eigenvalues are small rational points.
    SHARED
        Two different eigenvalues agree in a component.
    MULTIPLE
        An eigenvalue is multiple: defective, or with two independent eigenvectors.
    CLUSTERED
        Two or three different eigenvalues lie about 1e-3 to 1e-12 apart.
    INFINITE
        There are eigenvalues at infinity, and so fewer finite ones.
    SPARSE
        Some monomials are missing.
    SCALED
        Generic, with rows, columns and parameters multiplied by up to 1e±8.
    WIDE_TRIANGULAR
        Eigenvalues from 1e-150 to 1e150, on the diagonal of a triangular matrix.
    WIDE_BIDIAGONAL
        The same range, with one parameter on the diagonal and another below it.
    WIDE_PRODUCTS
        The same range, with a product of linear factors in each row.
    ILL_CONDITIONED
        Simple, well separated eigenvalues with condition numbers of about 1e10 to 1e20.
    SYMMETRIC
        A symmetric or Hermitian definite pencil, with eigenvalues equal or 1e-3 to 1e-30 apart.

    Examples
    --------
    >>> Kind("clustered") is Kind.CLUSTERED
    True
    """

    GENERIC = "generic"
    PLANTED = "planted"
    SHARED = "shared"
    MULTIPLE = "multiple"
    CLUSTERED = "clustered"
    INFINITE = "infinite"
    SPARSE = "sparse"
    SCALED = "scaled"
    WIDE_TRIANGULAR = "wide-triangular"
    WIDE_BIDIAGONAL = "wide-bidiagonal"
    WIDE_PRODUCTS = "wide-products"
    ILL_CONDITIONED = "ill-conditioned"
    SYMMETRIC = "symmetric"


PLANTED_KINDS = (Kind.PLANTED, Kind.SHARED, Kind.MULTIPLE, Kind.CLUSTERED)
