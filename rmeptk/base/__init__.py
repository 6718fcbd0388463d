"""What every layer shares: limits, progress and the budget, precision, arrays and files."""
