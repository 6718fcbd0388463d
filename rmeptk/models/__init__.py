"""Globally optimal models of series and systems, and the RMEPs of applications."""

from rmeptk.models.arma.fit import fit_arma
from rmeptk.models.fits import BoundaryPoint, Fit, Kind, StationaryPoint
from rmeptk.models.formulations import arma_problem, linear_model_problem, lti_problem
from rmeptk.models.h2.reduce import reduce_h2
from rmeptk.models.h2.reduction import ReducedModel, Reduction
from rmeptk.models.h2.walsh import h2_problem
from rmeptk.models.heine_stieltjes import heine_stieltjes_problem
from rmeptk.models.lti.fit import fit_lti
from rmeptk.models.separable.system import SturmLiouville, sturm_liouville

__all__ = [
    "BoundaryPoint",
    "Fit",
    "Kind",
    "ReducedModel",
    "Reduction",
    "StationaryPoint",
    "SturmLiouville",
    "arma_problem",
    "fit_arma",
    "fit_lti",
    "h2_problem",
    "heine_stieltjes_problem",
    "linear_model_problem",
    "lti_problem",
    "reduce_h2",
    "sturm_liouville",
]
