"""The analyst's tutorial runs, and prints what it shows."""

import re
from pathlib import Path

import pytest
from matplotlib import pyplot

PAGE = Path(__file__).parents[1] / "docs" / "tutorials" / "analyst.md"


def test_the_tutorial_runs_as_shown(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    page = PAGE.read_text(encoding="utf-8")
    with pytest.warns(match="36 missing values"):
        exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.S)), {})
    pyplot.close("all")
    shown = "".join(re.findall(r"```text\n(.*?)```", page, re.S))
    assert capsys.readouterr().out.split() == shown.split()
    assert len(list(tmp_path.glob("*.png"))) == 5
