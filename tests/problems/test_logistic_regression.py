"""The LIBSVM reader, and the logistic loss against closed forms and scikit-learn's solver."""

import bz2
import gzip
import lzma
import math
import sys
import zipfile

import numpy as np
import pytest
from scipy.sparse import csr_array
from sklearn.datasets import load_breast_cancer
from sklearn.linear_model import LogisticRegression

import zoverify as zv
from zoverify.core.inputs import InputError
from zoverify.core.random import generator
from zoverify.problems import logistic_regression
from zoverify.problems.libsvm import Dataset, breast_cancer
from zoverify.problems.logistic_regression import logistic, logistic_on

# Each feature is on its own: three of four rows, and one of three, are positive.
TEXT = "{1} 1:2\n{1} 1:2\n{1} 1:2\n{0} 1:2\n{1} 3:1\n{0} 3:1\n{0} 3:1\n"
PLAIN = TEXT.format("-1", "+1")
X_STAR = [math.log(3) / 2, 0, -math.log(2)]
F_STAR = (3 * math.log(4 / 3) + math.log(4) + math.log(3) + 2 * math.log(3 / 2)) / 7


@pytest.fixture
def load(tmp_path):
    def read(content, **options):
        path = tmp_path / "data"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return logistic(path, **options)

    return read


FORMS = {
    "plain": PLAIN,
    "0/1": TEXT.format(0, 1),
    "1/2": TEXT.format(1, 2),
    "mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": PLAIN.encode("utf-16-be"),
    "old mac": PLAIN.replace("\n", "\r"),
    "blank lines": "\n" + PLAIN.replace("\n", " \n\t\n").rstrip(),
    "comment": ("# données\n" + PLAIN).encode("cp1252"),
    "from zero": PLAIN.replace("1:", "0:").replace("3:", "2:"),
    "gzip": gzip.compress(PLAIN.encode("utf-16"), mtime=0),
    "bzip2": bz2.compress(PLAIN.encode()),
    "xz": lzma.compress(PLAIN.encode()),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_file_gives_the_closed_form(load, form):
    problem = load(FORMS[form])
    np.testing.assert_allclose(problem.x_star, X_STAR, atol=1e-7)
    assert problem.f_star == pytest.approx(F_STAR, abs=1e-14)
    assert problem.smoothness == pytest.approx(16 / 28)
    assert problem.stochastic.mean_smoothness == pytest.approx(math.sqrt((4 + 3 / 16) / 7))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN + "\n1 2:x\n" + PLAIN, "line 9, is malformed: expected 'label index:value"),
        ("label a b\n" + PLAIN, "line 1, is malformed"),
        (PLAIN + "1 3:1 2:1", "line 8, is malformed: feature indices must increase"),
        (PLAIN + "1 2:nan", "line 8, is malformed: a number is not finite"),
        (PLAIN + "1 2000000000:1", "line 8, is malformed: a feature index is above"),
        (PLAIN + "1 99999999999999999999:1", "line 8, is malformed"),
        (PLAIN + "1 2:1e200", "rescale them"),
        (bytes(range(256)), "line 1, is malformed"),
        (PLAIN + "2 1:1", r"3 classes \(-1, 1, 2\)"),
        (TEXT.format(1, 1), "only one class"),
        ("", "has no data"),
        ("1\n-1\n", "has no data"),
        (FORMS["gzip"][:-9], "damaged compressed file"),
        (FORMS["bzip2"][:-9], "damaged compressed file"),
        (FORMS["xz"][:-9], "damaged compressed file"),
        ("1 1:1 2:1\n-1 1:-2 2:1\n", "is separable.*no minimiser"),
        (PLAIN + "1 2:1e-9\n", "is partly separable.*no minimiser"),
    ],
    ids=lambda value: value[-24:] if isinstance(value, str) else "bytes",
)
def test_a_bad_file_gets_one_line_that_names_the_cause(load, content, message):
    with pytest.raises(InputError, match=message) as caught:
        load(content)
    assert "\n" not in str(caught.value)


def test_what_is_not_a_data_file(tmp_path):
    with zipfile.ZipFile(tmp_path / "data.zip", "w") as archive:
        archive.writestr("data", PLAIN)
    for path, message in [
        (tmp_path / "data.zip", "is an archive"),
        (tmp_path / "absent", "cannot read"),
        (tmp_path, "cannot read"),
        (3, "must name a LIBSVM file"),
    ]:
        with pytest.raises(InputError, match=message):
            logistic(path)


def test_without_scikit_learn(monkeypatch):
    monkeypatch.setitem(sys.modules, "sklearn.datasets", None)
    with pytest.raises(InputError, match="the data extra"):
        logistic()


def test_a_ridge_gives_separable_data_a_minimiser(load):
    (x,) = load("1 1:1\n-1 1:-1\n", ridge=0.1).x_star
    assert 0.1 * x == pytest.approx(1 / (1 + math.exp(x)))


def test_all_thirty_measurements_would_be_separable():
    features, labels = load_breast_cancer(return_X_y=True)
    with pytest.raises(InputError, match="is separable"):
        logistic_on(Dataset("all", csr_array(features), 2.0 * labels - 1))


def test_the_default_against_scikit_learns_solver():
    data, problem = breast_cancer(), logistic()
    model = LogisticRegression(C=1e15, fit_intercept=False, solver="newton-cholesky", tol=1e-12)
    np.testing.assert_allclose(problem.x_star, model.fit(data.features, data.labels).coef_[0], 1e-5)


@pytest.mark.parametrize("dense", [0, 10**6])
@pytest.mark.parametrize("ridge", [0.0, 0.3])
def test_rows_average_to_the_function_and_obey_its_constants(monkeypatch, dense, ridge):
    monkeypatch.setattr(logistic_regression, "_DENSE", dense)
    problem = logistic(ridge=ridge)
    noise, every_row = problem.stochastic, np.tile(np.arange(569.0)[:, None], 6)
    x, u = generator(0).standard_normal((2, 6, 10)) * np.geomspace(1e-2, 1e3, 6)[:, None]
    g = noise.gradient(x, every_row)
    np.testing.assert_allclose(noise.value(x, every_row).mean(axis=0), problem(x))
    np.testing.assert_allclose(g.mean(axis=0), problem.gradient(x))
    quotient = (problem(x + 1e-6 * u) - problem(x - 1e-6 * u)) / 2e-6
    np.testing.assert_allclose(noise.slope(x, u, every_row).mean(axis=0), quotient, rtol=1e-6)
    assert g.var(axis=0).sum(axis=-1).max() <= noise.variance
    change = (noise.gradient(x + u, every_row) - g) / np.linalg.norm(u, axis=-1, keepdims=True)
    slopes = np.linalg.norm(change, axis=-1)
    assert slopes.max() <= noise.smoothness
    assert np.sqrt(np.mean(slopes**2, axis=0)).max() <= noise.mean_smoothness
    assert np.linalg.norm(change.mean(axis=0), axis=-1).max() <= problem.smoothness
    assert set(noise.draw(generator(0), (20_000,))) == set(range(569))


def test_a_method_learns_from_sampled_rows():
    problem = logistic()
    x = zv.simulate("ardfds", problem, runs=4, iterations=500, options={"batch": 8}).x
    assert problem.gap(x).max() < problem.gap(problem.x0) / 4


@pytest.mark.parametrize(("encoding", "minus"), [("utf-8", "\u2212"), ("cp1252", "\u2013")])
def test_typeset_signs_and_spaces_are_read(tmp_path, encoding, minus):
    from zoverify.problems.libsvm import read_libsvm

    (tmp_path / "data").write_text(f"{minus}1\u00a01:{minus}0.5 2:1\n1 1:2\n", encoding)
    data = read_libsvm(tmp_path / "data")
    assert (data.features.toarray().tolist(), data.labels.tolist()) == (
        [[-0.5, 1], [2, 0]],
        [-1, 1],
    )
    (tmp_path / "data").write_text("1 1:2\n-1 1:0,5\n")
    with pytest.raises(InputError, match=r"line 2.* 0,5 has a comma; write decimals with a point"):
        read_libsvm(tmp_path / "data")
