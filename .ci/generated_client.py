"""Takes jobs through `signwalk_client`, the package that `.ci/generated-client` generates.

Usage: generated_client.py URL KEY, for a server that has no jobs.
"""

import csv
import io
import json
import re
import sys
import zipfile
from datetime import timedelta
from pathlib import Path
from typing import Any

from signwalk_client import AuthenticatedClient, models
from signwalk_client.api.jobs import (
    announce,
    cancel_matching,
    certificate,
    delete,
    delete_matching,
    epochs,
    input_,
    list_,
    picture,
    poll,
    preview,
    result,
    result_balance,
    result_csv,
    result_html,
    result_tsv,
    result_xlsx,
    submit,
)
from signwalk_client.api.verification import verify
from signwalk_client.types import File

EXAMPLES = Path(__file__).parent.parent / "examples"
FAST = json.dumps({"effort": "fast"})


def expect(kind: type, reply: Any) -> Any:
    assert isinstance(reply, kind), f"expected {kind.__name__}, got {reply!r}"
    return reply


def file(name: str, text: str) -> File:
    return File(io.BytesIO(text.encode()), file_name=name)


def rows(text: str, delimiter: str = ",") -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(text), delimiter=delimiter))


def solved(client: AuthenticatedClient, body: models.Submission | models.Files) -> models.Job:
    queued = expect(models.Job, submit.sync(client=client, body=body))
    job = expect(models.Job, poll.sync(queued.id, client=client, wait=120))
    assert job.status is models.Status.SUCCEEDED, job
    return job


def check_names() -> None:
    numbered = [name for name in models.__all__ if re.search(r"(Type|Response)\d", name)]
    assert not numbered, f"these models need names in the description: {numbered}"


def check_json_job(client: AuthenticatedClient) -> models.Job:
    # No signs balance all three pairs of a triangle.
    problem = models.SetsProblem(kind=models.SetsProblemKind.INCIDENCE, elements=3, sets=[[0, 1], [1, 2], [0, 2]])
    metadata = models.Metadata.from_dict({"run": "7", "door": "json"})
    job = solved(client, models.Submission(problem=problem, name="Triangle", metadata=metadata, priority=3))
    assert (job.metadata, job.priority, job.question, job.webhook) == (metadata, 3, models.Question.SIGNS, None), job

    solution = expect(models.Solution, result.sync(job.id, client=client))
    assert solution.discrepancy == job.value == 2 and solution.certificate.optimal, solution
    assert sorted(expect(models.OddCycleWitness, solution.certificate.witness).rows) == [0, 1, 2]
    assert certificate.sync(job.id, client=client) == solution.certificate
    assert input_.sync(job.id, client=client).problem == problem
    assert verify.sync(client=client, body=models.Verification(problem=problem, result=solution)).valid
    expect(models.Epochs, epochs.sync(job.id, client=client))
    assert not expect(models.Picture, picture.sync(job.id, client=client)).has_table

    assert [int(row["sign"]) for row in rows(result_csv.sync(job.id, client=client))] == solution.signs
    assert expect(models.Error, result_html.sync(job.id, client=client)).code == "invalid_query"
    assert expect(models.Error, announce.sync(job.id, client=client)).code == "no_webhook"
    return job


def check_several_files(client: AuthenticatedClient) -> models.Job:
    edges = "from,to,weight\na,b,{}\nb,c,2\nc,d,1\nd,a,3\na,c,1\n"
    files = [file("day.csv", edges.format(1)), file("night.csv", edges.format(5))]
    job = solved(client, models.Files(file=files, layout=models.FilesLayout.EDGES, options=FAST))
    solution = expect(models.Solution, result.sync(job.id, client=client))
    assert len(solution.tree) == 3 and len(solution.thinness_by_weighting) == 2, solution
    assert type(solution.certificate.witness).__name__.endswith("Witness"), solution.certificate
    return job


def people(**fields: Any) -> models.Files:
    """A form with each type of field: choices, lists, a number, a switch and text."""
    return models.Files(
        file=[file("people.csv", (EXAMPLES / "people.csv").read_text())],
        layout=models.FilesLayout.TABLE,
        delimiter=models.FilesDelimiter.COMMA,
        header=models.FilesHeader.YES,
        shares=["train=3", "test=1"],
        group=["family"],
        ignore=["income", "height_cm"],
        skip=0,
        transpose=False,
        options=FAST,
        **fields,
    )


def check_table(client: AuthenticatedClient) -> models.Job:
    columns = expect(models.Preview, preview.sync(client=client, body=people())).columns
    assert {column.name for column in columns if column.reading is models.Use.LEFT_OUT} >= {"income", "height_cm"}
    refused = submit.sync(client=client, body=people(webhook="http://127.0.0.1/hook"))
    assert expect(models.Error, refused).code == "webhook_not_allowed"

    job = solved(client, people(name="People", metadata=json.dumps({"run": "7", "door": "form"}), priority=-2))
    assert (job.table, job.priority, job.metadata["door"]) == (True, -2, "form"), job
    solution = expect(models.Solution, result.sync(job.id, client=client))
    assert (solution.part_names, solution.sizes) == (["train", "test"], [90, 30]), solution

    answer = rows(result_csv.sync(job.id, client=client))
    assert [row["part"] for row in answer] == [solution.part_names[part] for part in solution.assignment]
    assert rows(result_tsv.sync(job.id, client=client), "\t") == answer
    with zipfile.ZipFile(expect(File, result_xlsx.sync(job.id, client=client)).payload) as workbook:
        assert any(b"P120" in workbook.read(name) for name in workbook.namelist())
    balance = expect(str, result_balance.sync(job.id, client=client))
    assert "smoker" in balance and "train" in balance, balance
    assert "<h1>People</h1>" in expect(str, result_html.sync(job.id, client=client))
    return job


def check_filters(client: AuthenticatedClient, signs: models.Job, tree: models.Job, table: models.Job) -> None:
    def listed(**filters: Any) -> list[models.Job]:
        return list(expect(models.Page, list_.sync(client=client, **filters)).jobs)

    assert listed(status=[models.Status.FAILED, models.Status.SUCCEEDED]) == [table, tree, signs]
    assert listed(status=[models.Status.QUEUED]) == []
    assert listed(metadata=["run=7"]) == [table, signs]
    assert listed(metadata=["run=7", "door=json"]) == listed(search="triang") == [signs]
    assert listed(question=models.Question.TREE) == listed(kind=models.Kind.GRAPH) == [tree]
    assert listed(table=True) == listed(name="People") == [table]
    assert listed(created_after=tree.created_at, created_before=tree.created_at + timedelta(milliseconds=1)) == [tree]
    assert listed(cursor=list_.sync(client=client, limit=2).next_cursor) == [signs]

    assert cancel_matching.sync(client=client, metadata=["run=7"]).cancelled == 0
    assert delete_matching.sync(client=client, metadata=["run=7"]).deleted == 2
    assert delete.sync_detailed(tree.id, client=client).status_code == 204
    assert listed() == []


def main(url: str, key: str) -> None:
    check_names()
    with AuthenticatedClient(url, token=key, raise_on_unexpected_status=True) as client:
        check_filters(client, check_json_job(client), check_several_files(client), check_table(client))
    print("The generated client works.")


if __name__ == "__main__":
    main(*sys.argv[1:])
