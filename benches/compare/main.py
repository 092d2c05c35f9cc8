"""Prints the tables of docs/performance.md."""

import argparse
import subprocess
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import edge_splits
import graphs
import peers
import problems
import published
import sparsifiers
import splits
import tables
import trees
from running import INTERNALS, polish_alone, solve


def row(*cells: object) -> None:
    print("|", " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)


def header(*names: str) -> None:
    row(*names)
    print("|---" * len(names) + "|")


def stages() -> None:
    header("problem", "walk alone", "polish alone", "both", "seconds", "fast", "seconds", "lower bound")
    for name, problem in {
        "60 vectors, dimension 3": problems.vectors(60, 3),
        "200 vectors, dimension 20": problems.vectors(200, 20),
        "1,500 vectors, dimension 50": problems.vectors(1500, 50),
        "400 matrices of rank 8, dimension 40": problems.vectors(400, 40, rank=8),
        "800 heavy-tailed vectors, dimension 24": problems.vectors(800, 24, tails=3),
        "3,000 elements of degree 96": problems.regular_sets(3000, 96),
        "300 dense sets on 600 elements": problems.dense_sets(300, 600),
        "5,000 items with 300 labels": problems.tagged_items(5000, 300),
        "complete graph, 80 vertices, 2 maps": problems.two_maps(80),
        "150 vertices, 2,500 edges, 3 weightings": problems.random_graph(150, 2500, 3),
    }.items():
        walk, both, fast = solve(problem, polish=False), solve(problem), solve(problem, effort="fast")
        lower = both.result["certificate"]["lower_bound"]
        row(name, walk.value, polish_alone(problem), both.value, both.seconds, fast.value, fast.seconds, lower)


def beside_peers() -> None:
    header("problem", "peer", "its value", "its seconds", "our value", "our seconds")
    tagged = "5,000 items with 300 labels", problems.tagged_items(5000, 300)
    for name, problem in [
        ("2,000 elements of degree 32", problems.regular_sets(2000, 32)),
        ("300 dense sets on 600 elements", problems.dense_sets(300, 600)),
        tagged,
    ]:
        value, seconds = peers.cp_sat(problem, 20)
        # Starting, parsing and certifying take the rest of the hundredth.
        ours = solve(problem, effort="fast", time_limit_s=seconds / 200)
        row(name, "CP-SAT", value, seconds, ours.value, ours.seconds)
    ours = solve(tagged[1])
    row(tagged[0], "iterative-stratification", *peers.iterative_stratification(tagged[1]), ours.value, ours.seconds)


def sweep() -> None:
    subprocess.run(INTERNALS, check=True)
    print()
    table(graphs.PROBE_COLUMNS, graphs.probe_rows())


def scale() -> None:
    header("problem", "value", "seconds", "MiB", "seconds at a tenth", "MiB at a tenth")
    builders: dict[str, Callable[[int], problems.Problem]] = {
        "100,000 vectors, dimension 100": lambda tenths: problems.vectors(10_000 * tenths, 100),
        "1,000,000 elements of degree 16": lambda tenths: problems.regular_sets(100_000 * tenths, 16),
    }
    for name, build in builders.items():
        small, large = solve(build(1), effort="fast"), solve(build(10), effort="fast")
        row(name, large.value, large.seconds, round(large.mebibytes), small.seconds, round(small.mebibytes))


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    header(*columns)
    for cells in rows:
        row(*cells)
    print()


def tables_beside_peers() -> None:
    table(tables.SHAPE_COLUMNS, tables.shape_rows())
    table(tables.GROUP_COLUMNS, tables.group_rows())
    table(tables.LONG_COLUMNS, tables.long_rows())
    table(tables.WIDE_COLUMNS, tables.wide_rows())


def splits_beside_peers() -> None:
    table(splits.LABEL_COLUMNS, splits.label_rows())
    table(splits.ARM_COLUMNS, splits.arm_rows())


def large_graphs() -> None:
    table(graphs.TREE_COLUMNS, graphs.tree_rows())
    table(graphs.WALK_COLUMNS, graphs.walk_rows())


def sparsifiers_beside_peers(given: dict[str, problems.Problem]) -> None:
    table(sparsifiers.SAMPLING_COLUMNS, sparsifiers.sampling_rows())
    table(sparsifiers.PEER_COLUMNS, sparsifiers.peer_rows(given))
    table(sparsifiers.ERROR_COLUMNS, sparsifiers.error_rows(given))


def edge_splits_beside_peers(given: dict[str, problems.Problem]) -> None:
    table(edge_splits.PEER_COLUMNS, edge_splits.peer_rows(given))
    table(edge_splits.COST_COLUMNS, edge_splits.cost_rows(given))


SECTIONS: dict[str, Callable[[], None]] = {
    "stages": stages,
    "peers": beside_peers,
    "sweep": sweep,
    "scale": scale,
    "graphs": large_graphs,
    "cost": lambda: table(trees.COST_COLUMNS, trees.cost_rows()),
    "profile": lambda: table(trees.PROFILE_COLUMNS, trees.profile_rows()),
    "sizes": lambda: table(trees.SIZE_COLUMNS, trees.size_rows()),
    "limits": lambda: table(trees.LIMIT_COLUMNS, trees.limit_rows()),
    "wide": lambda: table(graphs.WIDE_COLUMNS, graphs.wide_rows()),
    "tables": tables_beside_peers,
    "splits": splits_beside_peers,
}
SECTIONS_ON_FILES: dict[str, Callable[[dict[str, problems.Problem]], None]] = {
    "sparsifiers": sparsifiers_beside_peers,
    "edges": edge_splits_beside_peers,
}

if __name__ == "__main__":
    names = [*SECTIONS, *SECTIONS_ON_FILES]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(names)}; all by default")
    parser.add_argument(
        "--graphs",
        nargs="+",
        default=[],
        type=Path,
        metavar="FILE",
        help=f"for {' and '.join(SECTIONS_ON_FILES)}: lists of edges, or METIS files named *.graph, of up to a few"
        " thousand numbered vertices; a generated graph by default",
    )
    arguments = parser.parse_args()
    for section in arguments.sections or names:
        if section not in names:
            parser.error(f"there is no section {section}")
        print(f"\n## {section}\n", flush=True)
        if section in SECTIONS:
            SECTIONS[section]()
        else:
            SECTIONS_ON_FILES[section](published.graphs(arguments.graphs))
