"""The claims of Hochstenbach, Košir and Plestenjak (2023) as executable checks.

Run them with ``python -m proofs``. See docs/theory/proofs.md.
"""
