"""Globally optimal LTI models."""
