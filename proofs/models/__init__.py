"""Sections 6 and 7: ARMA and LTI models."""
