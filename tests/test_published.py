"""The committed results are whole, and the docs quote them rightly."""

import re
from pathlib import Path

import pytest

from mstl_bench.paper.chapter import finding
from mstl_bench.processes.loaded import file_digest
from mstl_bench.report.tables.files import read_csv
from mstl_bench.study.store import manifest

ROOT = Path(__file__).parents[1]
PUBLISHED = ROOT / "results" / "published"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text_of(page):
    return " ".join((ROOT / page).read_text().split())


@pytest.mark.parametrize("study", ["paper", "reference", "fair", "harmonic"])
def test_each_published_file_has_its_manifest_s_checksum(study):
    checksums = manifest.read(PUBLISHED / study)["sha256"]
    assert {name: file_digest(PUBLISHED / study / name) for name in checksums} == checksums


def test_the_readme_gives_the_published_finding():
    replication, claims = (
        read_csv(PUBLISHED / "paper", name) for name in ("replication", "claims")
    )
    assert len(replication) == 208
    assert finding(replication, claims) in text_of("README.md")
    medians = replication.groupby("method")["d"].median()
    for method, median in medians.items():
        assert f"{method} {median:.2f}" in text_of("README.md")


def test_the_advice_quotes_the_fair_leaderboard():
    board = read_csv(PUBLISHED / "fair", "leaderboard").query("scope == 'overall'")
    for row in board.itertuples():
        assert f"| {row.method} | {row.relative_rmse:.2f} |" in text_of("docs/which-method.md")
    harmonic = board.set_index("method")["relative_rmse"]["Harmonic"]
    assert f"{harmonic:.2f} of MSTL's" in text_of("README.md")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
