"""Sections 3 and 3.1: linear problems, their projection and their compression."""
