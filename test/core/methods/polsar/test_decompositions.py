import numpy as np
import pytest
from scipy import ndimage

from girih.core.base.radar.matrices import C2, PAULI_BASIS, T3, Layout, span, to_matrices, to_stack
from girih.core.methods.polsar.decompositions import decompose, decompose_window, decomposition_fields


def pure(hh, hv, vv):
    vector = np.array([hh + vv, hh - vv, 2 * hv], complex) / np.sqrt(2)
    return to_stack(np.outer(vector, vector.conj()))


def turned(stack, degrees):
    c, s = np.cos(np.radians(2 * degrees)), np.sin(np.radians(2 * degrees))
    rotation = np.array([[1, 0, 0], [0, c, s], [0, -s, c]])
    return to_stack(rotation @ to_matrices(stack) @ rotation.T)


def random_matrices(side, looks, count=3000):
    rng = np.random.default_rng(looks)
    mixing = (rng.normal(size=(count, side, side, 2)) @ [1, 1j]) * rng.lognormal(0, 1, (count, side, 1))
    vectors = mixing @ (rng.normal(size=(count, side, looks, 2)) @ [1, 1j])
    return to_stack(vectors @ vectors.conj().transpose(0, 2, 1))


TRIHEDRAL, DIHEDRAL, HELIX = pure(1, 0, 1), pure(1, 0, -1), pure(0.5, 0.5j, -0.5)
CLOUD = to_stack(np.diag([0.5, 0.25, 0.25]).astype(complex))


@pytest.mark.parametrize(
    ("stack", "expected"),
    [(TRIHEDRAL, (0, 0)), (DIHEDRAL, (0, 90)), (pure(1, 0, 0), (0, 45)), (CLOUD, (1.5 * np.log(2) / np.log(3), 45))],
)
def test_entropy_and_alpha_of_ideal_scatterers(stack, expected):
    found = decompose(stack[None], T3, "entropy_alpha")
    assert (found["entropy"][0], found["alpha"][0]) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("method", ["freeman", "yamaguchi"])
@pytest.mark.parametrize("shares", [(1, 0, 0), (0, 1, 0), (0, 0, 1), (3, 1, 2), (0.2, 5, 1)])
def test_a_mixture_of_ideal_scatterers_is_taken_apart(method, shares):
    found = decompose(shares[0] * TRIHEDRAL / 2 + shares[1] * DIHEDRAL / 2 + shares[2] * CLOUD, T3, method)
    assert [found[name] for name in ("surface", "double_bounce", "volume")] == pytest.approx(shares, abs=1e-9)


@pytest.mark.parametrize("degrees", [10, 30, 45, -40])
def test_only_yamaguchi_knows_a_turned_dihedral(degrees):
    stack = turned(DIHEDRAL, degrees)
    assert decompose(stack, T3, "yamaguchi")["double_bounce"] == pytest.approx(2)
    assert decompose(stack, T3, "freeman")["volume"] > 0.9


def test_the_helix_and_a_leaning_volume():
    assert decompose(HELIX.astype("f4"), T3, "yamaguchi")["helix"] == pytest.approx(1)
    for sign in (1, -1):
        volume = to_stack(np.array([[15, 5 * sign, 0], [5 * sign, 7, 0], [0, 0, 8]], complex) / 30)
        found = decompose(volume + 0.1 * DIHEDRAL + 0.05 * HELIX, T3, "yamaguchi")
        assert list(found.values()) == pytest.approx([0, 0.2, 1, 0.05], abs=1e-9)


@pytest.mark.parametrize("method", ["freeman", "yamaguchi"])
@pytest.mark.parametrize("looks", [1, 2, 9])
def test_powers_are_never_negative_and_sum_to_the_span(method, looks):
    stack = random_matrices(3, looks)
    stack[:300] += np.random.default_rng(0).normal(0, 20, (300, 9))  # Real files hold such matrices too.
    stack[0] = 0
    powers = np.array(list(decompose(stack, T3, method).values()))
    assert powers.min() >= 0
    np.testing.assert_allclose(powers.sum(axis=0), span(stack, T3), rtol=1e-9)


def test_freeman_durden_equals_its_usual_form_on_c3():
    stack = random_matrices(3, 9, 500)
    found = np.column_stack(list(decompose(stack, T3, "freeman").values()))
    for matrix, powers in zip(PAULI_BASIS.T @ to_matrices(stack) @ PAULI_BASIS, found):
        volume = 1.5 * matrix[1, 1].real
        a, b, c = matrix[0, 0].real - volume, matrix[2, 2].real - volume, matrix[0, 2] - volume / 3
        expected = [0, 0, matrix.trace().real]
        if min(a, b) > 0:
            weaker = 2 * max(a * b - abs(c) ** 2, 0) / (a + b + 2 * abs(c.real))
            expected = [*[a + b - weaker, weaker][:: 1 if c.real >= 0 else -1], 8 * volume / 3]
        assert powers == pytest.approx(expected, abs=1e-9 * sum(expected))


@pytest.mark.parametrize(("layout", "looks"), [(T3, 1), (T3, 2), (T3, 9), (C2, 1), (C2, 4)])
def test_entropy_and_alpha_equal_those_from_lapack(layout, looks):
    stack = random_matrices(layout.channels, looks)
    values, vectors = np.linalg.eigh(to_matrices(stack))
    shares = np.maximum(values / values.sum(axis=1, keepdims=True), 1e-300)
    found = decompose(stack, layout, "entropy_alpha")
    entropy = -(shares * np.log(shares)).sum(axis=1) / np.log(layout.channels)
    np.testing.assert_allclose(found["entropy"], entropy, atol=1e-8)
    np.testing.assert_allclose(found["alpha"], (shares * np.degrees(np.arccos(abs(vectors[:, 0])))).sum(1), atol=1e-4)


def test_dual_pol_indices():
    found = decompose(np.array([[1, 0, 0, 0], [1, 0, 0, 1], [4, 0, 0, 1], [4, 0, 2, 1]]), C2, "dual")
    expected = {"rvi": [0, 2, 0.8, 0.8], "dprvi_c": [0, 1, 0.52, 0.52], "dop": [1, 0, 0.6, 1], "dprvi": [0, 1, 0.52, 0]}
    assert {name: pytest.approx(list(values)) for name, values in found.items()} == expected
    assert decompose(np.array([0.1, -0.001]), Layout(2, False), "dual") == {"rvi": 0, "dprvi_c": 0}


def test_a_window_is_the_mean_of_its_valid_pixels():
    stack = random_matrices(3, 1, 1200).reshape(40, 30, 9).astype("f4")
    valid = np.random.default_rng(0).random((40, 30)) > 0.2
    sums = ndimage.uniform_filter(stack * valid[..., None].astype(float), (5, 5, 1), mode="constant")
    means = sums[valid] / ndimage.uniform_filter(valid.astype(float), 5, mode="constant")[valid, None]
    expected = np.column_stack(list(decompose(means, T3, "yamaguchi").values()))
    np.testing.assert_allclose(decompose_window(stack, valid, T3, "yamaguchi", 4)[valid], expected, 1e-5, 1e-5)


def test_a_polygon_with_no_pixels_has_no_values():
    fields = decomposition_fields(np.array([CLOUD, CLOUD * np.nan]), T3)
    assert fields["fd_vol"][0] == fields["y4_vol"][0] == 1
    assert all(len(name) <= 10 and np.isnan(values[1]) for name, values in fields.items())
