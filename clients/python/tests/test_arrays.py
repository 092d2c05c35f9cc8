import numpy as np
import pytest
from scipy import sparse

from signwalk import InputError


def outer(vectors):
    return np.einsum("ni,nj->nij", vectors, vectors.conj())


def norm_of_sum(signs, matrices):
    return np.linalg.norm(np.tensordot(signs, matrices, 1), 2)


@pytest.mark.parametrize("imaginary", [0, 1j])
def test_vectors_matrices_and_factors_get_signs_with_the_stated_discrepancy(client, rng, imaginary):
    vectors = rng.normal(size=(10, 3)) + imaginary * rng.normal(size=(10, 3))
    for answer in client.sign(vectors), client.sign(outer(vectors)), client.sign(factors=vectors[:, None]):
        assert set(answer.signs) == {1, -1}
        assert answer.discrepancy == pytest.approx(norm_of_sum(answer.signs, outer(vectors)))
        assert answer.lower_bound <= answer.discrepancy <= answer.upper_bound


def test_an_array_in_any_order_gives_the_answer_of_its_json(client, rng):
    vectors = rng.normal(size=(30, 3))
    expected = client.solve({"kind": "matrices", "vectors": vectors, "whiten": True}, effort="fast", seed=np.int64(3))
    for array in vectors.tolist(), np.asfortranarray(vectors), vectors.astype(">f8"), sparse.csr_array(vectors):
        answer = client.sign(array, whiten=True, effort="fast", seed=3)
        assert np.array_equal(answer, expected.signs)
        assert answer.discrepancy == expected.discrepancy


def test_factors_may_differ_in_rank(client, rng):
    factors = [rng.normal(size=(rank, 3)) for rank in (2, 0, 1, 3, 2)]
    answer = client.sign(factors=factors)
    assert answer.discrepancy == pytest.approx(norm_of_sum(answer.signs, [rows.T @ rows for rows in factors]))


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_matrix, sparse.coo_array, sparse.lil_array, sparse.dok_array])
def test_columns_are_coloured_in_every_format(client, rng, form):
    matrix = rng.random((7, 12)) < 0.4
    answer = client.color(form(matrix))
    assert answer.discrepancy == abs(matrix @ answer.signs).max()


def test_a_refusal_carries_the_servers_code_and_message(client):
    with pytest.raises(InputError, match="smallest eigenvalue is -1") as caught:
        client.sign([np.eye(2), np.diag([1.0, -1.0])])
    assert (caught.value.code, caught.value.status) == ("not_psd", 422)
    assert caught.value.request_id


@pytest.mark.parametrize(
    ("array", "code"),
    [
        (None, "missing_field"),
        ([1, 2], "wrong_type"),
        ([[1, 2], [3]], "ragged"),
        ([["a", "b"]], "wrong_type"),
        ([[1, np.nan]], "not_finite"),
        (np.ma.masked_equal([[1, 2]], 2), "not_finite"),
    ],
)
def test_bad_arrays_are_refused(client, array, code):
    with pytest.raises(InputError) as caught:
        client.sign(array)
    assert caught.value.code == code


def test_a_misspelt_option_is_refused(client):
    with pytest.raises(InputError, match="efort"):
        client.sign(np.eye(2), efort="fast")
