"""Any table comes back with every item and every cell. The judges are openpyxl and Python's csv, not our own readers."""

import csv
import datetime
import io
import random
import re
import subprocess

import openpyxl
import pytest
from conftest import BINARY
from openpyxl.utils.escape import unescape

WORDS = [
    *[
        "NA",
        "None",
        "-",
        "null",
        "?",
        "n.d.",
        "<LOD",
        "**",
        "TRUE",
        "true",
        "Total",
        "Mean",
        "part",
        "Zoë",
        "東京",
        "😀",
    ],
    *["a,b", "a;=1+1;", "a|b", "a\tb", 'say "so"', '"', "two\nlines", " lead", "trail ", "# 5", "#red", "% x", "// y"],
    *["=1+1", "+ve", "-2+3", "@home", "'quoted", "+/-", "-5%", "_x0041_", "<b>&amp;", "zero\ufeffwidth", "#N/A"],
]
FIGURES = [
    *["1.1", "1.10", "007", "7", "7.0", "+7", "-0", "1e5", "1E5", "1e-05", ".5", "5.", "1,5", "1 000", " 5", "0x10"],
    *["12345678901234567890", "0.1234567890123456789", "9007199254740993", "inf", "1+2j", "$5", "70%", "1-2"],
    *["2026-03-09", "2026-03-09 00:00:00", "2026-03-09T08:00:00", "2026-02-30", "1899-12-31", "1900-02-28", "3/9/26"],
    *["08:00", "8:00:00", "08:00:00", "26:05:09", "-00:55:00", "00:00:10.55", "2026-03-09 08:00:10.123456"],
]
VALUES = [
    *[0, 7, -3, 1.1, 0.1 + 0.7, 1e-7, 1e21, 123456789012345.0, 5.076, True, False],
    *[datetime.datetime(2026, 3, 9), datetime.datetime(2021, 9, 23, 23, 59, 59, 999000), datetime.datetime(1900, 2, 1)],
    *[datetime.time(0, 0, 10, 550000), datetime.time(8), datetime.time(0)],
    *[datetime.timedelta(minutes=-55), datetime.timedelta(hours=8), datetime.timedelta(hours=26, milliseconds=5)],
]


def table(rng, is_workbook):
    """A header and its items. One column is always plain, so that there is something to balance."""
    height = rng.randint(6, 30)
    pools = [WORDS, FIGURES, WORDS + FIGURES] + [VALUES, VALUES + FIGURES] * is_workbook
    columns = [["weight", *(round(rng.uniform(10, 40), 1) + 0.01 for _ in range(height))]]
    if not is_workbook:
        columns[0][1:] = [f"{number:.2f}" for number in columns[0][1:]]
    for at in range(rng.randint(1, 4)):
        pool = rng.choice(pools)
        pool = [*rng.sample(pool, rng.choice([2, 4, len(pool)])), ""]
        heading = rng.choice([f"c{at}", f" c{at} ", f"c,{at}", f"=c{at}", f"c\n{at}"])
        columns.append([heading, *(rng.choice(pool) for _ in range(height))])
    rng.shuffle(columns)
    return [list(row) for row in zip(*columns, strict=True)]


def write(rows, path, delimiter):
    if path.suffix == ".csv":
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_ALL).writerows(rows)
        path.write_bytes(text.getvalue().encode())
        return
    book = openpyxl.Workbook()
    for line, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            if isinstance(value, str) and value:
                book.active.cell(line, column, value.replace("_x", "_x005F_x")).data_type = "s"
            elif value != "":
                book.active.cell(line, column, value)
    book.save(path)


def read(path, delimiter):
    """Each cell, with its number format if it has one."""
    if path.suffix == ".csv":
        text = io.StringIO(path.read_bytes().decode(), newline="")
        return [[(cell, None) for cell in row] for row in csv.reader(text, delimiter=delimiter)]
    rows = list(openpyxl.load_workbook(path).worksheets[0].iter_rows())
    assert all(cell.data_type != "f" for row in rows for cell in row)
    return [[("" if cell.value is None else cell.value, cell.number_format) for cell in row] for row in rows]


def clock(time):
    if isinstance(time, datetime.time):
        time = datetime.datetime.combine(datetime.date.min, time) - datetime.datetime.min
    minutes, seconds = divmod(abs(time), datetime.timedelta(minutes=1))
    fraction = f".{seconds.microseconds:06}".rstrip("0").rstrip(".")
    return f"{'-' * (time.days < 0)}{minutes // 60:02}:{minutes % 60:02}:{seconds.seconds:02}{fraction}"


def is_spelled(value, shown, text):
    """Whether a workbook's value, as its format shows it, is this text."""
    if isinstance(value, bool):
        return text == str(value).upper()
    if isinstance(value, datetime.datetime):
        whole = value.isoformat(" ", "microseconds").rstrip("0").rstrip(".")
        return text in (whole, whole.removesuffix(" 00:00:00"))
    if isinstance(value, datetime.time | datetime.timedelta):
        return text == clock(value)
    if re.fullmatch(r"0\.0+", shown):
        return text.replace(",", ".") == f"{value:.{len(shown) - 2}f}"
    is_shortest = re.fullmatch(r"-?(0|[1-9]\d*)([.,]\d*[1-9])?(e[-+]\d\d+)?", text)
    return bool(is_shortest) and float(text.replace(",", ".")) == value


def is_same(given, found, endings):
    (given, given_format), (found, found_format) = given, found
    if isinstance(given, str) and isinstance(found, str):
        is_guarded = endings[1] == "csv" and found == f"'{given}" and given.strip()[:1] in "=+-@"
        return found == given or is_guarded or unescape(found) == given or found == unescape(given)
    if endings == ("xlsx", "xlsx"):
        return given == found and isinstance(given, bool) == isinstance(found, bool)
    return is_spelled(found, found_format, given) if endings[0] == "csv" else is_spelled(given, given_format, found)


@pytest.mark.parametrize("endings", [("csv", "csv"), ("csv", "xlsx"), ("xlsx", "csv"), ("xlsx", "xlsx")], ids="-".join)
@pytest.mark.parametrize("seed", range(12))
def test_a_table_of_awkward_cells_comes_back_whole(tmp_path, endings, seed):
    rng = random.Random(f"{endings} {seed}")
    rows, delimiter = table(rng, endings[0] == "xlsx"), rng.choice(",;\t") if endings[0] == "csv" else ","
    source, answer = tmp_path / f"in.{endings[0]}", tmp_path / f"out.{endings[1]}"
    write(rows, source, delimiter)

    def run(command, *arguments):
        return subprocess.run([BINARY, command, source, *arguments], capture_output=True, text=True, check=False)

    # A refusal must name a flag that gets past it.
    flags = []
    while (ended := run("split", "-o", answer, "--effort=fast", '--options={"polish": false}', *flags)).returncode:
        assert not answer.exists() and len(flags) < 8, ended.stderr
        if column := re.search(r"column (\d+).*--(ignore|decimal)", ended.stderr, re.DOTALL):
            flags.append(f"--ignore=#{column[1]}")
        else:
            assert "--header" in ended.stderr
            flags.append("--header=yes")

    given, found = read(source, delimiter), read(answer, delimiter)
    assert len(found) == len(given), ended.stderr
    assert {str(row[-1][0]) for row in found[1:]} == {"0", "1"}
    for given_row, found_row in zip(given, found, strict=True):
        for one, other in zip(given_row, found_row[:-1], strict=True):
            assert is_same(one, other, endings), (one, other)
    verdict = run("verify", answer, "--parts=2", *flags)
    assert "every cell is the original's" in verdict.stdout, verdict.stderr
