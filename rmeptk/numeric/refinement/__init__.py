"""From any method's candidates to eigenpairs that are accurate to rounding error."""
