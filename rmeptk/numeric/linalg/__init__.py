"""Dense and iterative linear algebra that knows nothing of eigenvalue problems in k parameters."""
