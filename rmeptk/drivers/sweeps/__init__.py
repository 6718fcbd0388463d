"""The eigenvalues of a family of problems, as branches."""
