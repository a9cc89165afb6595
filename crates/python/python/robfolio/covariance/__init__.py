"""The estimators as scikit-learn covariance estimators. They take returns, not prices."""

from ._cellwise import CellMcd
from ._classical import LedoitWolf, Nonlinear, Sample, Shrinkage
from ._forecast import Iewma, Tempered
from ._listed import missing_classes
from ._robust import DetMcd, MinCovDet, Mrcd, Mve, MveTrim, Ogk, Pcs

__all__ = [
    "CellMcd",
    "DetMcd",
    "Iewma",
    "LedoitWolf",
    "MinCovDet",
    "Mrcd",
    "Mve",
    "MveTrim",
    "Nonlinear",
    "Ogk",
    "Pcs",
    "Sample",
    "Shrinkage",
    "Tempered",
]

for _class in missing_classes():
    globals()[_class.__name__] = _class
    __all__ += [_class.__name__]

# Pickles then give the public names, which stay put.
for _name in __all__:
    globals()[_name].__module__ = __name__
