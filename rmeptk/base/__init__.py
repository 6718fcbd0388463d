"""What every layer shares: exact entries, monomials, limits, progress, precision and files."""
