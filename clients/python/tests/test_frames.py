import datetime
import pickle
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest

import signwalk

pytestmark = pytest.mark.filterwarnings("ignore::signwalk.SignwalkWarning")


@pytest.fixture(params=["here", "service"])
def split(request, client, program):
    return signwalk.split if request.param == "here" else client.split


@pytest.fixture
def frame(rng):
    frame = pd.DataFrame(
        {
            "patient": np.repeat([f"p{at}" for at in range(100)], 2),
            "age, in years": rng.normal(50, 12, 200),
            "site": rng.choice(["north", "south", "Total", None], 200),
            "seen": pd.Timestamp("2026-01-01") + pd.to_timedelta(np.arange(200), "D"),
            "findings": [list(rng.choice(["cough", "fever", "rash"], at % 3, replace=False)) for at in range(200)],
            "ward": pd.Categorical(rng.choice([1, 2, 30], 200)),
        },
        index=rng.permutation(200) + 1000,
    )
    frame.iloc[::17, 1] = np.nan
    frame.iloc[::23, 3] = pd.NaT
    return frame


def test_a_frame_is_split_on_its_index_with_its_balance(split, frame, tmp_path):
    answer = split(frame, shares={"train": 0.8, "test": 0.2}, groups="patient", effort="fast")
    assert answer.parts.index.equals(frame.index) and answer.parts.value_counts().to_dict() == {
        "train": 160,
        "test": 40,
    }
    assert (answer.parts.groupby(frame["patient"]).nunique() == 1).all()
    train, test = answer
    assert test.equals(frame[answer.parts == "test"]) and train.equals(answer["train"])
    assert abs(train["seen"].mean() - test["seen"].mean()) < pd.Timedelta(days=6)

    readings = {column["name"]: column["reading"] for column in answer.document["balance"]["columns"]}
    assert readings == {
        "age, in years": "numbers",
        "site": "categories",
        "seen": "numbers",
        "findings": "tags",
        "ward": "categories",
    }
    assert answer.balance.loc[("age, in years", "mean"), "test"] == pytest.approx(test["age, in years"].mean())
    assert answer.balance.loc[("site", "(missing)"), "all"] == frame["site"].isna().sum()

    shown = answer._repr_html_()
    assert "160 in train and 40 in test" in shown and shown.count("<circle") == 5 and "<table" not in shown
    answer.report(tmp_path / "report.html")
    assert "Rows by part" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert pickle.loads(pickle.dumps(answer)).parts.equals(answer.parts)


def test_polars_gets_polars_back(split, rng):
    days = [datetime.date(2026, 1, 1) + datetime.timedelta(int(day)) for day in rng.integers(0, 300, 60)]
    frame = pl.DataFrame({"x": [None, *rng.normal(size=59)], "kind": ["a", "b", None] * 20, "day": days})
    answer = split(frame, parts=4, stratify="kind", weigh={"x": 3}, effort="fast")
    assert frame.with_columns(answer.parts).group_by("kind", "part").len()["len"].to_list() == [5] * 12
    assert answer[2].equals(frame.filter(answer.parts == 2))
    assert answer.balance.columns == ["column", "figure", "all", "0", "1", "2", "3", "smd"]


def test_every_row_gets_a_part_whatever_it_holds(split):
    frame = pd.DataFrame({0: [None, "# x", "0", "a\nb", "Mean", None], 1: [None, 1.5, 1, 2.5, 1.75, None]})
    assert len(split(frame, effort="fast").parts) == 6


def test_groups_as_a_series_follow_the_index(split, frame):
    answer = split(frame[["age, in years"]], parts=5, groups=frame["patient"].sort_index(), effort="fast")
    assert (answer.parts.groupby(frame["patient"]).nunique() == 1).all()


@pytest.mark.parametrize("y", [np.linspace(0, 1, 200), list(range(0, 600, 3)), pd.Series(np.linspace(0, 1, 200) ** 2)])
def test_a_continuous_column_is_balanced_as_one(split, y):
    train, test = split(y, shares=[0.8, 0.2], effort="fast").indices
    y = np.asarray(y)
    assert abs(y[train].mean() - y[test].mean()) < 0.02 * y.std() and test.min() < 10


def test_a_numeric_frame_is_a_table_but_one_of_indicators_stays_labels(client, rng):
    frame = pd.DataFrame({"income": rng.normal(5e4, 1e4, 100), "rate": rng.normal(0, 1e-3, 100)})
    assert client.split(frame, parts=2, effort="fast").balance["smd"].max() < 0.05
    labels = rng.random((60, 4)) < 0.3
    assert (
        client.split(pd.DataFrame(labels), parts=2).assignment == client.split(labels=labels, parts=2).assignment
    ).all()


def test_remarks_are_warnings_at_the_callers_line(split, frame):
    with pytest.warns(signwalk.SignwalkWarning, match="not balanced: name") as caught:
        split(frame[["ward"]].assign(name=[f"n{at}" for at in range(200)]), effort="fast")
    assert {warning.filename for warning in caught} == {__file__}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        split(frame[["ward"]], effort="fast")


def test_refusals_have_their_codes(split, frame):
    for keywords, code in [
        ({"groups": "nobody"}, "invalid_option"),
        ({"parts": 500}, "impossible_split"),
        ({"effort": "huge"}, "invalid_option"),
    ]:
        with pytest.raises(signwalk.InputError) as refusal:
            split(frame, **keywords)
        assert refusal.value.code == code


def test_text_stays_text_though_it_looks_missing_or_like_a_number(split, rng):
    frame = pd.DataFrame(
        {"region": ["NA"] * 6 + ["EU", "AS", "AF"] * 2, "code": ["01", "1", "001"] * 4, "x": rng.normal(size=12)}
    )
    answer = split(frame, shares={"a": 1, "b": 1}, groups="region", fixed={0: "b"}, effort="fast")
    assert answer.parts.tolist() == ["b"] * 6 + ["a"] * 6
    assert sorted(answer.balance.loc["code"].index) == ["001", "01", "1"]


def test_only_true_missing_values_leave_rows_ungrouped(split, rng):
    names = ["NA", "7", "None", "", "-", "12"]
    frame = pd.DataFrame({"clinic": [*np.repeat(names, 4), *[None] * 6], "x": rng.normal(size=30)})
    with pytest.warns(signwalk.SignwalkWarning, match="6 rows are in no group by clinic"):
        answer = split(frame, parts=6, groups="clinic", effort="fast")
    assert (answer.parts.groupby(frame["clinic"]).nunique() == 1).all()
    assert answer.parts[frame["clinic"].isna()].nunique() == 6


def test_a_stray_word_is_refused_with_the_keywords_that_get_past_it(split):
    ages = [*range(20, 37), "unknown", "not asked", -999.0]
    frame = pd.DataFrame({"age": ages, "sex": ["F", "M", "f", "M"] * 5})
    with pytest.raises(signwalk.InputError, match=r"missing=\['unknown', 'not asked'\] to .* ignore='age' to"):
        split(frame)
    with pytest.warns(signwalk.SignwalkWarning, match="merge_spellings='sex' makes them one"):
        assert list(split(frame, ignore="age", effort="fast").balance.index.unique("column")) == ["sex"]
    balance = split(frame, missing=["unknown", "not asked", -999], merge_spellings="sex", effort="fast").balance["all"]
    assert (balance["age", "mean"], balance["age", "(missing)"], balance["sex", "F"]) == (28, 3, 10)


def test_copies_are_pointed_out_and_kept_together_on_request(split, rng):
    frame = pd.DataFrame(rng.normal(size=(30, 2)).round(3), columns=["x", "y"]).iloc[[*range(30), *range(10)]]
    with pytest.warns(signwalk.SignwalkWarning, match="10 rows are copies.*group_copies=True keeps"):
        split(frame, effort="fast")
    answer = split(frame, parts=4, group_copies=True, effort="fast")
    assert (answer.parts.groupby(level=0).nunique() == 1).all() and answer.sizes.tolist() == [10] * 4
