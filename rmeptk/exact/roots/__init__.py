"""From the quotient to balls around the eigenvalues."""
