"""The lowest modes of a linear square system, by Newton's method on their oscillation indices."""
