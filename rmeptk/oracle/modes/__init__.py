"""The proof that a list holds the lowest modes of a Hermitian system."""
