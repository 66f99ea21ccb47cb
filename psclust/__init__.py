"""Preweighted and supervised sparse clustering.

The names in `__all__` are the public API. They are listed in `__init__.pyi`, and each loads at first use, so
that the command line can answer before NumPy is imported. Submodules are the implementation, and may change.
"""

import importlib.abc
import os
import sys
import types
from importlib.machinery import ModuleSpec

import lazy_loader

if sys.platform == "linux":
    import resource

    # Under `ulimit -v`, OpenBLAS waits for ever for its threads' buffers, and Arrow reserves a gigabyte that
    # it does not use. psclust needs neither. This counts only if those libraries have not been loaded yet.
    if resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")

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


# A pickle names the module of each class, and an estimator may be imported from the module that it was
# released in. These modules of earlier releases are gone. Each is given with those that have its names now.
_GONE = {
    "core.categories": ["cohort.categories"],
    "core.cohort": ["cohort.cohort"],
    "core.matching": ["cohort.matching"],
    "core.missing": ["prepare.missing"],
    "core.new_samples": ["prepare.new_samples"],
    "core.normalization": ["prepare.normalization"],
    "core.nuisance": ["cohort.effects"],
    "core.outcomes": ["cohort.outcomes"],
    "core.preparation": ["prepare.preparation"],
    "core.scaling": ["prepare.scaling"],
    "core.survival": ["cohort.survival"],
    "core.tables": ["estimators.released"],
    "core.tagged": ["cohort.matching"],
    "data": [],
    "data.outcomes": ["cohort.outcomes"],
    "data.tables": ["estimators.released"],
    "data.tagged": ["cohort.matching"],
    "estimators.clusterer": ["steps.nearest"],
    "estimators.confidence": ["search.confidence"],
    "estimators.drift": ["prepare.new_samples"],
    "estimators.refits": ["search.refits"],
    "estimators.typical": ["search.refits"],
    "evaluate.centroids": ["estimators.centroids"],
    "evaluate.choose_k": ["estimators.choose_k"],
    "evaluate.lasso": ["estimators.lasso"],
    "present": [],
    "present.analysis": ["analysis.functions"],
    "present.cli": ["cli.main"],
    "present.findings": ["analysis.earlier"],
    "present.result": ["analysis.result"],
    "steps.confidence": ["search.confidence"],
    "steps.layers": ["search.layers", "steps.nearest"],
    "steps.refits": ["search.refits"],
}
_RENAMED = {"Finding": "PickledFinding"}


class _Gone(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    """Imports a stand-in for such a module, which finds its names where they are now."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name.startswith("psclust.") and name.removeprefix("psclust.") in _GONE:
            return ModuleSpec(name, self, is_package=True)
        return None

    def exec_module(self, module: types.ModuleType) -> None:
        def find(name: str) -> object:
            for place in _GONE[module.__name__.removeprefix("psclust.")]:
                names = vars(importlib.import_module(f"psclust.{place}"))
                if not name.startswith("__") and _RENAMED.get(name, name) in names:
                    return names[_RENAMED.get(name, name)]
            raise AttributeError(name)

        vars(module)["__getattr__"] = find


sys.meta_path.insert(0, _Gone())
