"""The search for a certificate of every isolated eigenvalue: its state, steps and scheduler."""
