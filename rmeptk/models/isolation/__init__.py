"""The real zeros of polynomials with integer coefficients, each in a box of its own."""
