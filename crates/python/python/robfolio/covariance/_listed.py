"""Classes for the estimators that have none written out, from the driver's table."""

import inspect
from collections.abc import Sequence
from typing import Any

from .. import _robfolio
from . import _settings as check
from ._base import Estimator
from ._settings import Settings

# For each option of an estimator: its parameter, its default, its field in the settings, and the
# check that gives the field's value.
_PARAMETERS: dict[str, tuple[str, Any, str, Any]] = {
    "coverage": ("coverage", check.DEFAULTS["coverage"], "coverage", check.coverage),
    "memory": ("memory", check.DEFAULTS["memory"], "memory", check.memory),
    "starts": ("starts", None, "starts", check.starts),
    "seed": ("random_state", None, "seed", check.seed),
    "consistency": ("consistency", "quantile", "median", check.is_median),
}


def make_class(name: str, options: Sequence[str]) -> type[Estimator]:
    """The class `DetMcd` for `det-mcd`, with a parameter for each of its options."""
    taken = [_PARAMETERS[option] for option in options if option in _PARAMETERS]
    defaults = {"store_precision": True} | {parameter: default for parameter, default, *_ in taken}

    def initialise(self: Estimator, **given: Any) -> None:
        if unknown := given.keys() - defaults.keys():
            raise TypeError(f"{type(self).__name__} takes no parameter {min(unknown)!r}")
        for parameter, value in (defaults | given).items():
            setattr(self, parameter, value)

    def configure(self: Estimator, settings: Settings) -> None:
        for parameter, _, field, checked in taken:
            setattr(settings, field, checked(getattr(self, parameter)))

    # scikit-learn finds the parameters, for `clone` and grid searches, in this signature.
    own = inspect.Parameter("self", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    keywords = [
        inspect.Parameter(parameter, inspect.Parameter.KEYWORD_ONLY, default=default)
        for parameter, default in defaults.items()
    ]
    vars(initialise)["__signature__"] = inspect.Signature([own, *keywords])
    members = {
        "__doc__": f'The estimator "{name}" of `robfolio.estimate`, with its options.',
        "__init__": initialise,
        "_configure": configure,
        "_name": name,
    }
    return type(name.title().replace("-", ""), (Estimator,), members)


def missing_classes() -> list[type[Estimator]]:
    """A class for each estimator that has none yet."""
    listed = _robfolio.estimators()
    return [
        make_class(name, options) for name, options, _ in listed if name not in Estimator._classes
    ]
