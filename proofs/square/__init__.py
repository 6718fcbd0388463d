"""Sections 1 and 2: square problems, and how a rectangular problem becomes one."""
