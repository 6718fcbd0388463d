"""Running out of time at a chosen place, without waiting for the clock."""

from rmeptk.base.progress import open_budgets


def run_out_of_time():
    """Move the deadline of every open budget into the past."""
    for budget in open_budgets():
        budget.deadline = 0
