"""Preweighted and supervised sparse clustering.

The names in `__all__` are the public API. They are listed in `__init__.pyi`, and each loads at first use, so
that the command line can answer before NumPy is imported. Submodules are the implementation, and may change.
"""

import importlib
import sys
import types

import lazy_loader

_load, _, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version(__name__)
    if name == "estimators":  # whose modules are public too
        for public in __all__:
            if public[0].isupper():
                _load(public)
        return sys.modules[f"{__name__}.estimators"]
    return _load(name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


# A pickle names the module of each class. These modules of earlier releases are gone.
_GONE = {
    "data": {},
    "data.outcomes": {"Outcome": "core.outcomes"},
    "data.tables": {"Table": "estimators.released"},
    "data.tagged": {"tag": "core.matching", "Tagged": "core.matching"},
    "core.tagged": {"tag": "core.matching", "Tagged": "core.matching"},
    "core.tables": {"Table": "estimators.released"},
    "estimators.clusterer": {"Rule": "steps.layers"},
    "estimators.confidence": {"Confidence": "steps.confidence"},
    "estimators.drift": {"TrainingRange": "core.new_samples"},
    "estimators.refits": {"Refit": "steps.refits"},
    "estimators.typical": {"Searches": "steps.refits"},
}


class _Gone(types.ModuleType):
    """Stands in for such a module, and finds its classes where they are now."""

    def __getattr__(self, name: str) -> object:
        places = _GONE[self.__name__.removeprefix("psclust.")]
        if name not in places:
            raise AttributeError(name)
        return getattr(importlib.import_module(f"psclust.{places[name]}"), name)


sys.modules.update({f"psclust.{name}": _Gone(f"psclust.{name}") for name in _GONE})
