"""Globally optimal H2 model reduction."""
