"""Identify the code behind a method or a data set, so that only what changed is run again."""

import ast
import hashlib
import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from mstl_bench.errors import InputError, NotReadyError
from mstl_bench.fitting import registry
from mstl_bench.study import imports
from mstl_bench.study.location import PACKAGE


@dataclass(frozen=True)
class Code:
    """A digest of source files, their libraries' versions, and the options their function takes.

    `option_names` is None where any name may do, or where only running the code would tell.
    """

    digest: str
    versions: dict[str, str]
    option_names: frozenset[str] | None = None
    required_options: frozenset[str] = frozenset()


def digest(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:12]


def file_digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def files_digest(paths: Iterable[Path]) -> str:
    """Depends on the files' contents alone, so that moving a project reruns nothing."""
    return digest(sorted(map(file_digest, paths)))


def package_digest(*parts: str) -> str:
    """The digest of some of this package's files and folders."""
    paths = [path for part in parts for path in (PACKAGE / part, *(PACKAGE / part).rglob("*"))]
    return files_digest(p for p in paths if p.is_file() and "__pycache__" not in p.parts)


def method_code(use: str) -> Code:
    """Read a method without running it. Raises NotReadyError where something it needs is absent."""
    if registry.is_file(use):
        path = registry.method_file(use)
        return r_code(path) if path.suffix.lower() == ".r" else python_code(path, "fit")
    if use in registry.BUILT_IN:
        path = PACKAGE / "methods" / f"{registry.BUILT_IN[use].replace('.', '/')}.py"
        if not path.with_suffix(".R").exists():
            return python_code(path, "fit")
        r_half = r_code(path.with_suffix(".R"))
        python_half = python_code(path, "fit")
        return Code(
            digest(python_half.digest, r_half.digest),
            python_half.versions | r_half.versions,
            python_half.option_names,
        )
    point = registry.entry_point(use)
    versions = {point.dist.name: point.dist.version} if point.dist else {}
    source = imports.locate(point.module)
    if source is None:
        return Code(digest(point.value), versions)
    code = python_code(source, point.attr or "fit", point.module.partition(".")[0])
    return Code(code.digest, code.versions | versions, code.option_names, code.required_options)


def r_code(path: Path) -> Code:
    from mstl_bench.methods.r.probe import r_packages, r_versions

    return Code(files_digest([path]), dict(r_versions(r_packages(path))))


def python_code(path: Path, function: str | None, own_package: str | None = None) -> Code:
    found = imports.follow(path, own_package)
    if found.missing:
        raise NotReadyError(
            f"{path.name} imports {', '.join(sorted(found.missing))}, which is not installed. "
            "Install it with pip, in the environment of mstl-bench."
        )
    versions = {k: v for library in sorted(found.libraries) for k, v in _versions(library).items()}
    signature = _signature(path, function) if function else (None, frozenset[str]())
    return Code(files_digest(found.files), versions, *signature)


def _versions(module: str) -> dict[str, str]:
    """Of the distributions that provide a module. Most share its name, which saves a slow scan."""
    try:
        return {module: metadata.version(module)}
    except metadata.PackageNotFoundError:
        return {name: metadata.version(name) for name in _distributions().get(module, ())}


@cache
def _distributions() -> dict[str, list[str]]:
    return dict(metadata.packages_distributions())


def _signature(path: Path, function: str) -> tuple[frozenset[str] | None, frozenset[str]]:
    """The names of all options, and of those without a default, after the first two arguments."""
    tree = imports.parse(path)
    plain = [n for n in tree.body if isinstance(n, ast.FunctionDef) and n.name == function]
    if not plain:
        # It may still be assigned, imported, or a class's method.
        name = re.escape(function.partition(".")[0])
        if not re.search(rf"\b{name}\b|import \*", ast.unparse(tree)):
            raise InputError(f"{path.name} defines no function named {function!r}. Add one.")
        return None, frozenset()
    arguments = plain[-1].args
    if plain[-1].decorator_list or arguments.kwarg:
        return None, frozenset()
    options = [*arguments.posonlyargs, *arguments.args][2:] + arguments.kwonlyargs
    defaults = zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True)
    return (
        frozenset(option.arg for option in options),
        frozenset(option.arg for option, default in defaults if default is None),
    )
