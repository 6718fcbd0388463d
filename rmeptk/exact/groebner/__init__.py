"""The quotient of K[λ]ⁿ by the rows of M, from a Gröbner basis."""
