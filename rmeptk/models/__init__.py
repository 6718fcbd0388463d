"""Globally optimal ARMA and LTI models. docs/arma.md and docs/lti.md describe them."""

from rmeptk.models.arma import fit_arma
from rmeptk.models.fits import BoundaryPoint, Fit, Kind, StationaryPoint
from rmeptk.models.formulations import arma_problem, linear_model_problem, lti_problem
from rmeptk.models.lti import fit_lti

__all__ = [
    "BoundaryPoint",
    "Fit",
    "Kind",
    "StationaryPoint",
    "arma_problem",
    "fit_arma",
    "fit_lti",
    "linear_model_problem",
    "lti_problem",
]
