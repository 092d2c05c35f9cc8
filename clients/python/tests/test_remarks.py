import json
import warnings
from pathlib import Path

import pandas as pd
import pytest

from signwalk import Client, Remark, Result, SignwalkWarning, Subject
from signwalk._results import raise_warnings

RELEASED = Path(__file__).parents[3] / "tests/data/release-2/table.result.json"


def test_a_result_has_its_remarks_with_their_codes_and_subjects(client: Client) -> None:
    with pytest.warns(SignwalkWarning):
        tree = client.thin_tree([(0, 1), (1, 2), (2, 0), (2, 2), (2, 3)], effort="fast")
    assert [remark.message for remark in tree.remarks] == tree.warnings
    assert [(remark.code, remark.level, remark.subject) for remark in tree.remarks[:2]] == [
        ("self_loops", "warning", Subject(edges=(3,))),
        ("bridges", "warning", Subject(edges=(4,))),
    ]


def test_of_the_notes_only_columns_that_were_left_out_are_raised(client: Client) -> None:
    frame = pd.DataFrame({"age": [20.5, 31.5, 42.5, 53.5] * 2, "site": ["a"] * 8, "arm": list("xxxxyyyy")})
    with pytest.warns(SignwalkWarning) as caught:
        split = client.split(frame, parts=2, effort="fast")
    notes = {remark.code: remark for remark in split.remarks if remark.level == "note"}
    assert notes["balanced_as_numbers"].subject.columns == ("age",)
    assert notes["not_balanced"].subject.columns == ("site",)
    raised = {str(warning.message) for warning in caught}
    assert [code for code, note in notes.items() if note.message in raised] == ["not_balanced"]


def test_the_result_of_an_earlier_release_has_general_remarks() -> None:
    document = json.loads(RELEASED.read_text(encoding="utf-8"))
    assert document["warnings"] and "remarks" not in document
    expected = [Remark("general", "warning", Subject(), message) for message in document["warnings"]]
    assert Result("", document).remarks == expected
    with pytest.warns(SignwalkWarning) as caught:
        raise_warnings(document)
    assert len(caught) == len(expected)


def test_what_a_later_release_adds_is_passed_over() -> None:
    later = {"code": "new", "level": "hint", "subject": {"parts": [1], "sheet": "a"}, "message": "x", "url": ""}
    document = {"warnings": ["x"], "remarks": [later]}
    assert Result("", document).remarks == [Remark("new", "warning", Subject(parts=(1,)), "x")]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        raise_warnings({"warnings": ["x"], "remarks": [later | {"level": "note"}]})
