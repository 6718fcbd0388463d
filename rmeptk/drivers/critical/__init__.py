"""`critical_points`: where an eigenvalue of one square equation in two parameters is multiple."""
