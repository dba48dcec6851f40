"""Checking a paper's claims with Mann-Whitney tests."""

import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path

from modeco.analysis.statistics import Contrast, pairwise_tests
from modeco.io.tables.writing import Cell, Table
from modeco.studies.comparison import TEST_COLUMNS, contrast_row, tests_caption
from modeco.studies.findings import Findings


def tested_claims(path: Path, findings: Mapping[str, Sequence[Findings]]) -> tuple[Table, Table]:
    """Return the verdicts and their tests, for the claims whose studies were run."""
    verdicts: list[list[Cell]] = []
    tests: list[list[Cell]] = []
    claims = tomllib.loads(path.read_text(encoding="utf-8"))["claims"] if path.exists() else []
    for claim in claims:
        contrasts = _contrasts(claim["pairs"], findings.get(claim["study"], ()))
        if not contrasts:
            continue
        wins = sum(contrast.better == contrast.first for contrast in contrasts)
        losses = sum(contrast.better == contrast.second for contrast in contrasts)
        draws = len(contrasts) - wins - losses
        verdicts.append([claim["text"], claim["study"], verdict(wins, draws, losses), wins, draws, losses])
        tests += [[claim["text"], *contrast_row(contrast)] for contrast in contrasts]
    caption = "Each claim, with how many of its comparisons are for it, undecided and against it"
    return (
        Table(caption, ["claim", "study", "verdict", "for", "undecided", "against"], verdicts),
        Table(tests_caption("each study's measure, claim by claim"), ["claim", *TEST_COLUMNS], tests),
    )


def verdict(wins: int, draws: int, losses: int) -> str:
    """Summarise a claim's significant wins, undecided tests and significant losses in a phrase."""
    if losses:
        return "mixed" if wins else "contradicted"
    if not wins:
        return "not shown"
    return "holds in part" if draws else "holds"


def _contrasts(pairs: Sequence[Sequence[str]], findings: Sequence[Findings]) -> list[Contrast]:
    """Test each pair, the claimed winner first, on every instance."""
    samples: dict[str, list[float]] = {}
    named = []
    for each in findings:
        prefix = f"{each.block.name} " if len(findings) > 1 else ""
        samples |= {prefix + row: each.comparison.values(row) for row in each.runs}
        named += [(prefix + first, prefix + second) for first, second in pairs]
    testable = [pair for pair in named if all(samples.get(name) for name in pair)]
    if not testable:
        return []
    return pairwise_tests(samples, maximise=findings[0].comparison.is_maximised, pairs=testable)
