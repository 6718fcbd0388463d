"""Proved lower bounds on the cost of every model, by branch and bound."""
