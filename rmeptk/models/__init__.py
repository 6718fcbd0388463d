"""Globally optimal ARMA and LTI models. docs/arma.md and docs/lti.md describe them."""

from rmeptk.models.fits import BoundaryPoint, Fit, Kind, StationaryPoint

__all__ = ["BoundaryPoint", "Fit", "Kind", "StationaryPoint"]
