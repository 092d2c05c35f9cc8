"""Tables beside twinning and StratifiedGroupKFold. Every figure is computed here, from the assignments."""

import tempfile
import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import problems
import running
from numpy.typing import NDArray
from scipy.spatial.distance import cdist
from sklearn import datasets
from sklearn.model_selection import StratifiedGroupKFold
from twinning import multiplet, twin

Array = NDArray[Any]
Row = tuple[object, ...]
SHAPE_COLUMNS = "table", "solver", "means", "variances", "correlations", "KS", "energy", "seconds"
GROUP_COLUMNS = "solver", "tables with a class missing from a fold", "class shares off by", "sizes off by", "seconds"
LONG_COLUMNS = "rows", "parts", "means", "categories off by", "seconds", "MiB"
WIDE_COLUMNS = "table", "cells", "typical gap", "in a random split", "seconds", "MiB"
GROUPED_TABLES = 20


def our_split(numbers: Array, categories: dict[str, Array], *flags: str) -> tuple[Array, running.Run]:
    names = [f"x{column}" for column in range(numbers.shape[1])] + list(categories)
    cells = np.column_stack([np.char.mod("%.9g", numbers), *(np.char.mod("c%d", c) for c in categories.values())])
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as file:
        np.savetxt(file.name, cells, "%s", ",", header=",".join(names), comments="")
        run = running.command("split", file.name, "--format", "json", *flags)
    return np.array(run.result["assignment"]), run


def mean_gap(numbers: Array, parts: Array) -> float:
    """The widest gap between two parts' means, in standard deviations."""
    means = [numbers[parts == part].mean(axis=0) for part in np.unique(parts)]
    return float((np.ptp(means, axis=0) / numbers.std(axis=0)).max())


def shape(numbers: Array, parts: Array) -> list[float]:
    """The gap in the means; then the worst part against the whole, in each of the other measures."""
    scores = (numbers - numbers.mean(axis=0)) / numbers.std(axis=0)
    members = [parts == part for part in np.unique(parts)]
    # Each column gives a part's distribution less the whole's.
    excess = np.column_stack([inside / inside.sum() - 1 / len(parts) for inside in members])
    ranks = [np.unique(column, return_inverse=True)[1] for column in scores.T]
    chunks = np.array_split(np.arange(len(parts)), 20)
    energies = -np.sum([(excess[rows] * (cdist(scores[rows], scores) @ excess)).sum(axis=0) for rows in chunks], axis=0)
    return [
        mean_gap(numbers, parts),
        max(np.abs(scores[inside].var(axis=0) - 1).max() for inside in members),
        max(np.abs(np.corrcoef(scores[inside].T) - np.corrcoef(scores.T)).max() for inside in members),
        max(np.abs(np.bincount(rank, weights).cumsum()).max() for rank in ranks for weights in excess.T),
        energies.max(),
    ]


def twinned(numbers: Array, shares: Sequence[int]) -> Array:
    """twinning makes equal parts, or one small part of a whole fraction."""
    # The package starts from a row that it draws from NumPy's global generator.
    np.random.seed(0)
    if len(set(shares)) == 1:
        return np.asarray(multiplet(numbers.copy(), len(shares)), int)
    return np.isin(np.arange(len(numbers)), twin(numbers.copy(), sum(shares) // shares[1])).astype(int)


def shape_rows() -> Iterator[Row]:
    rng = np.random.default_rng(problems.SEED)
    cancer, diabetes = datasets.load_breast_cancer(), datasets.load_diabetes(scaled=False)
    normal = rng.standard_normal((20_000, 5)) @ rng.standard_normal((5, 5))
    for name, numbers, categories, shares in [
        ("breast cancer, 569 × 30, five parts", cancer.data, {"diagnosis": cancer.target}, [1] * 5),
        ("diabetes, 442 × 10, 80/20", diabetes.data, {}, [80, 20]),
        ("normal, 20,000 × 5, 80/20", normal, {}, [80, 20]),
        ("log-normal, 20,000 × 5, five parts", np.exp(normal / normal.std(axis=0)), {}, [1] * 5),
    ]:
        started = time.perf_counter()
        parts = twinned(numbers, shares)
        seconds = time.perf_counter() - started
        yield name, "twinning", *shape(numbers, parts), seconds
        for solver, effort in ("signwalk, fast", "fast"), ("signwalk", "default"):
            parts, run = our_split(numbers, categories, "--shares", ",".join(map(str, shares)), "--effort", effort)
            yield "", solver, *shape(numbers, parts), run.seconds


def counts(categories: Array, parts: Array) -> Array:
    """Categories × parts."""
    table = np.zeros((categories.max() + 1, parts.max() + 1))
    np.add.at(table, (categories, parts), 1)
    return table


def group_rows() -> Iterator[Row]:
    """Five folds of 60 patients with unequal numbers of rows. A patient has one class, and the rarest has five."""
    figures: dict[str, list[tuple[float, ...]]] = {}
    for seed in range(GROUPED_TABLES):
        rng = np.random.default_rng(seed)
        patients = np.repeat(np.arange(60), 1 + rng.lognormal(2, 0.8, 60).astype(int))
        classes = rng.permutation(np.repeat(np.arange(4), [30, 17, 8, 5]))[patients]
        numbers = rng.standard_normal((60, 3))[patients] + rng.standard_normal((len(patients), 3))
        started, theirs = time.perf_counter(), np.zeros(len(patients), int)
        for fold, (_, rows) in enumerate(StratifiedGroupKFold(5).split(numbers, classes, patients)):
            theirs[rows] = fold
        answers = {"StratifiedGroupKFold": (theirs, time.perf_counter() - started)}
        for tolerance in "auto", "10%":
            flags = "--parts", "5", "--group", "patient", "--stratify", "class", "--size-tolerance", tolerance
            ours, run = our_split(numbers, {"class": classes, "patient": patients}, *flags)
            answers[f"signwalk, size tolerance {tolerance}"] = ours, run.seconds
        for solver, (parts, seconds) in answers.items():
            table = counts(classes, parts)
            sizes = table.sum(axis=0)
            off = np.abs(table / sizes - table.sum(axis=1, keepdims=True) / len(parts)).max()
            uneven = np.abs(sizes / sizes.mean() - 1).max()
            figures.setdefault(solver, []).append((table.min() == 0, off, uneven, seconds))
    for solver, own in figures.items():
        yield solver, f"{sum(row[0] for row in own)} of {GROUPED_TABLES}", *np.median(own, axis=0)[1:]


def long_rows() -> Iterator[Row]:
    """Three columns of numbers, and two of five and twelve categories."""
    rng = np.random.default_rng(problems.SEED)
    for rows, count in (30_000, 2), (300_000, 2), (300_000, 100):
        numbers = np.column_stack([rng.standard_normal(rows), rng.lognormal(size=rows), rng.integers(18, 90, rows)])
        categories = {"site": rng.integers(5, size=rows), "job": rng.integers(12, size=rows)}
        parts, run = our_split(numbers, categories, "--parts", str(count))
        off = max(np.abs((table := counts(c, parts)).T - table.mean(axis=1)).max() for c in categories.values())
        yield f"{rows:,}", count, mean_gap(numbers, parts), off, run.seconds, round(run.mebibytes)


def typical_gap(features: Array, parts: Array) -> float:
    """The root mean square of the gaps between two parts' means, in standard deviations."""
    spreads = np.nanstd(features, axis=0)
    gaps = np.nanmean(features[parts == 0], axis=0) - np.nanmean(features[parts == 1], axis=0)
    return float(np.sqrt(np.mean((gaps[spreads > 0] / spreads[spreads > 0]) ** 2)))


def wide_rows() -> Iterator[Row]:
    """Two parts. Five hidden factors drive the columns, and categories are such numbers cut into three."""
    rng = np.random.default_rng(problems.SEED)
    for rows, columns in (40, 1000), (40, 10_000), (200, 10_000):
        numbers = 0.6 * rng.standard_normal((rows, 5)) @ rng.standard_normal((5, columns))
        numbers += rng.standard_normal((rows, columns))
        gapped = np.where(rng.random(numbers.shape) < 0.1, np.nan, numbers)
        levels = np.digitize(numbers, [-0.7, 0.7])
        categories = {f"c{column}": levels[:, column] for column in range(1, columns)}
        indicators = np.hstack([levels == level for level in range(3)]).astype(float)
        cases: list[tuple[str, Array, dict[str, Array], Array]] = [
            ("numbers", numbers, {}, numbers),
            ("numbers, a tenth missing", gapped, {}, gapped),
            ("categories, and one column of numbers", numbers[:, :1], categories, indicators),
        ]
        for cells, own_numbers, own_categories, features in cases:
            parts, run = our_split(own_numbers, own_categories, "--parts", "2")
            by_lot = float(np.median([typical_gap(features, rng.permutation(parts)) for _ in range(21)]))
            figures = typical_gap(features, parts), by_lot, run.seconds, round(run.mebibytes)
            yield f"{rows} × {columns:,}", cells, *figures
