"""Import paths that a release offered, and where each leads now."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# The homes of exported names, and what a method modelled on a built-in one would import.
MODULES = {
    "methods.dispatch": "fitting.dispatch",
    "methods.mstl_r": "methods.r.mstl",
    "methods.option_checks": "fitting.option_checks",
    "methods.r_bridge": "methods.r.bridge",
    "methods.registry": "fitting.registry",
    "methods.str_r": "methods.r.str",
    "methods.tbats_r": "methods.r.tbats",
    "methods.traits": "fitting.traits",
    "study.loading": "scoring.loading",
    "series.files": "series.reading",
}


class Finder:
    """Answers an old module's name with the new module itself."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        return ModuleSpec(name, self) if package == __package__ and rest in MODULES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        new_name = MODULES[module.__name__.partition(".")[2]]
        sys.modules[module.__name__] = import_module(f"{__package__}.{new_name}")


def forward(module: str, *names: str) -> Callable[[str], Any]:
    """A package's `__getattr__`, which fetches `names` from `module` on first use."""

    def fetch(name: str) -> Any:
        if name not in names:
            raise AttributeError(f"module {module.rpartition('.')[0]!r} has no attribute {name!r}")
        return getattr(import_module(module), name)

    return fetch
