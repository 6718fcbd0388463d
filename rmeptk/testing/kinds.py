"""What can be special about a generated problem."""

from enum import StrEnum


class Kind(StrEnum):
    """What is special about a generated problem."""

    #: Proved to have dᵏ·C(n+k−1, k) eigenvalues, all simple.
    GENERIC = "generic"
    #: Some eigenvalues are small rational points.
    PLANTED = "planted"
    #: Two different eigenvalues agree in a component.
    SHARED = "shared"
    #: An eigenvalue is multiple: defective, or with two independent eigenvectors.
    MULTIPLE = "multiple"
    #: Two or three different eigenvalues lie about 1e-3 to 1e-12 apart.
    CLUSTERED = "clustered"
    #: There are eigenvalues at infinity, and so fewer finite ones.
    INFINITE = "infinite"
    #: Some monomials are missing.
    SPARSE = "sparse"
    #: Generic, with rows, columns and parameters multiplied by up to 1e±8.
    SCALED = "scaled"
    #: Eigenvalues from 1e-150 to 1e150, on the diagonal of a triangular matrix.
    WIDE_TRIANGULAR = "wide-triangular"
    #: The same range, with one parameter on the diagonal and another below it.
    WIDE_BIDIAGONAL = "wide-bidiagonal"
    #: The same range, with a product of linear factors in each row.
    WIDE_PRODUCTS = "wide-products"
    #: Simple, well separated eigenvalues with condition numbers of about 1e10 to 1e20.
    ILL_CONDITIONED = "ill-conditioned"


PLANTED_KINDS = (Kind.PLANTED, Kind.SHARED, Kind.MULTIPLE, Kind.CLUSTERED)
