"""The methods that find all eigenvalues from one dense eigenproblem."""
