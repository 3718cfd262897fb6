"""Find out whether R can be used, without starting it in this process.

A missing or broken R can end or hang the Python that imports rpy2, so a child process tries it.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from mstl_bench.errors import NotReadyError

TIMEOUT_SECONDS = 120

_BASE_PACKAGES = frozenset(
    {
        *("base", "compiler", "datasets", "graphics", "grDevices", "grid", "methods"),
        *("parallel", "splines", "stats", "stats4", "tcltk", "tools", "utils"),
    }
)
_IN_DEBIAN = frozenset(
    {
        *("foreach", "forecast", "MASS", "Matrix", "mgcv", "nlme"),
        *("quantreg", "SparseM", "tseries", "xts", "zoo"),
    }
)
_INSTALL_R = "Install R (on Debian or Ubuntu: apt install r-base-core r-base-dev)."
_INSTALL_RPY2 = "Install mstl-bench's `r` extra: in the clone, run pip install -e '.[r]'."

# R may print anything as it starts, so the answer is the line that follows this mark.
_MARK = "mstl-bench probe:"
_BLAS = "R-BLAS"
_CHILD = f"""
import json, sys
from importlib.metadata import version
from mstl_bench.methods.r.startup import start_r

r = start_r()
load = r.evalr('''function(name) {{
  if (!nzchar(system.file(package = name))) return(c("absent", ""))
  tryCatch(c("ok", getNamespaceVersion(loadNamespace(name))),
           error = function(e) c("broken", conditionMessage(e)))
}}''')
found = {{name: list(load(r.StrSexpVector([name]))) for name in sys.argv[1:]}}
found["R"] = ["ok", r.evalr("as.character(getRversion())")[0]]
found["rpy2"] = ["ok", version("rpy2")]
found["{_BLAS}"] = ["ok", r.evalr('extSoftVersion()[["BLAS"]]')[0]]
print("\\n{_MARK}" + json.dumps(found), flush=True)
"""

# Comments and strings are matched too, so that nothing inside them is.
_R_TOKEN = re.compile(
    r"""
      \#[^\n]*
    | (?<![\w.])[rR](?P<raw>["'])(?P<dashes>-*)[(\[{].*?[)\]}](?P=dashes)(?P=raw)
    | "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])*' | `[^`]*`
    | (?<![\w.$@])(?:library|require)\s*\(\s*(?:package\s*=\s*)?
      (?: ["'](?P<quoted>[A-Za-z][A-Za-z0-9.]*)["']
        | (?P<bare>[A-Za-z][A-Za-z0-9.]*)(?=\s*[,)])(?![^)]*character\.only\s*=\s*T) )
    | (?<![\w.])(?P<prefix>[A-Za-z][A-Za-z0-9.]*)\s*::
    """,
    re.VERBOSE | re.DOTALL,
)


def r_packages(path: Path) -> tuple[str, ...]:
    """The packages, other than R's own, that a file names in library(), require() or pkg::."""
    code = path.read_text(encoding="utf-8-sig", errors="replace")
    names = {
        token["quoted"] or token["bare"] or token["prefix"] for token in _R_TOKEN.finditer(code)
    }
    return tuple(sorted(name for name in names if name and name not in _BASE_PACKAGES))


def r_versions(packages: tuple[str, ...]) -> dict[str, str]:
    """The versions of R, rpy2 and each of the R packages, once all are seen to load.

    Raises:
        NotReadyError: with what is missing and how to install it.
    """
    return {name: version for name, version in _found(packages).items() if name != _BLAS}


def r_blas(packages: tuple[str, ...]) -> dict[str, str]:
    """R's linear algebra library, whose rounding can decide a fit. Its folder tells its kind."""
    return {_BLAS: "/".join(Path(_found(packages)[_BLAS]).parts[-2:]) or "unknown"}


def _found(packages: tuple[str, ...]) -> dict[str, str]:
    outcome = _probe(tuple(sorted(set(packages))))
    if isinstance(outcome, str):
        raise NotReadyError(outcome)
    return outcome


@cache
def _probe(packages: tuple[str, ...]) -> dict[str, str] | str:
    """The versions, or else what is wrong: returned and not raised, so that it is cached too."""
    absent = []
    if not (shutil.which("R") or os.environ.get("R_HOME")):
        absent.append(f"R is not on the PATH. {_INSTALL_R}")
    if find_spec("rpy2") is None:
        absent.append(f"rpy2 is not installed. {_INSTALL_RPY2}")
    if absent:
        needed = [f"R's package {name} is needed too. {_how_to_install(name)}" for name in packages]
        return " ".join(absent + needed)

    try:
        child = subprocess.run(
            [sys.executable, "-P", "-c", _CHILD, *packages],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=TIMEOUT_SECONDS,
        )
    except subprocess.TimeoutExpired:
        return (
            f"R did not start within {TIMEOUT_SECONDS:g} seconds. "
            "Check that `R --version` answers, and that no .Rprofile waits for input."
        )
    _, marked, answer = child.stdout.rpartition(_MARK)
    if not marked:
        last_words = child.stderr.strip().splitlines() or [f"exit status {child.returncode}"]
        return (
            f"rpy2 could not start R ({last_words[-1].strip()}). Check that `R --version` answers "
            f"and that R_HOME, if set, is right. Then reinstall rpy2 for this R. {_INSTALL_RPY2}"
        )

    found = json.loads(answer.splitlines()[0])
    problems = [
        f"R's package {name} "
        + ("is not installed." if state == "absent" else f"does not load ({detail}).")
        + f" {_how_to_install(name)}"
        for name, (state, detail) in found.items()
        if state != "ok"
    ]
    return " ".join(problems) or {name: found[name][1] for name in ("R", "rpy2", *packages, _BLAS)}


def _how_to_install(package: str) -> str:
    advice = f'Install it from CRAN: install.packages("{package}") in R'
    if package in _IN_DEBIAN:
        return f"{advice} (on Debian or Ubuntu: apt install r-cran-{package.lower()})."
    if package == "stR":
        return (
            f"{advice} (Debian has only what it needs: apt install r-cran-forecast r-cran-matrix "
            "r-cran-sparsem r-cran-quantreg r-cran-foreach)."
        )
    return f"{advice}."
