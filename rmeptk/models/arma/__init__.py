"""Globally optimal ARMA models."""
