import numpy as np
import pytest
from scipy import optimize

import zoverify as zv
from zoverify.core.inputs import InputError


def solve(f, name="stp", options=(), **keywords):
    method, options = zv.scipy_method(name), {"seed": 0, **dict(options)}
    return optimize.minimize(f, [0, 0], method=method, options=options, **keywords)


def test_args_and_both_forms_of_bounds(method):
    def f(x, centre, offset):
        return np.sum((x - centre) ** 2) + offset

    run = {"args": ([2, -1], 5), "options": {"maxfev": 300}}
    pairs = solve(f, method, bounds=[(None, 1), (-3, None)], **run)
    box = solve(f, method, bounds=optimize.Bounds([-np.inf, -3], [1, np.inf]), **run)
    assert pairs.x.tolist() == box.x.tolist() == pytest.approx([1, -1], abs=0.05)
    assert pairs.fun == pytest.approx(6, abs=0.05)
    assert pairs.nfev <= 300


def test_maxiter_and_both_callbacks(method, spy):
    points, results, f = [], [], spy()
    result = solve(f, method, {"maxiter": 7}, callback=points.append)
    solve(
        f,
        method,
        {"maxiter": 7},
        callback=lambda intermediate_result: results.append(intermediate_result),
    )
    assert (result.nit, result.status, result.success) == (7, 2, False)
    assert [x.tolist() for x in points] == [each.x.tolist() for each in results]
    assert [each.nit for each in results] == [1, 2, 3, 4, 5, 6, 7]
    assert all(each.fun == f.function(each.x) for each in results)


def test_a_callback_stops_the_run_as_it_does_in_scipy(method, spy):
    def stop(_x):
        raise StopIteration

    ours = solve(spy(), method, callback=stop)
    theirs = optimize.minimize(spy(), [0, 0], method="Nelder-Mead", callback=stop)
    assert (ours.nit, ours.success, ours.status) == (1, theirs.success, theirs.status)


def test_tol_is_honoured(spy):
    assert solve(spy(), tol=1e-2).nfev < solve(spy(), tol=1e-9).nfev


@pytest.mark.parametrize(
    "constraints", [{"type": "ineq", "fun": np.sum}, [optimize.LinearConstraint([1, 1], 0, 1)]]
)
def test_constraints_are_refused_by_name(method, spy, constraints):
    with pytest.raises(InputError, match=f"{method} cannot honour constraints"):
        solve(spy(), method, constraints=constraints)


def test_derivatives_are_ignored_with_a_warning(spy):
    with pytest.warns(RuntimeWarning, match="stp does not use jac"):
        assert solve(spy(), jac=lambda x: x).success


def test_misspelt_names(spy):
    with pytest.raises(InputError, match="did you mean 'maxiter'"):
        solve(spy(), options={"maxitr": 3})
    with pytest.raises(InputError, match="did you mean 'stp'"):
        zv.scipy_method("stpp")


def test_it_serves_scipys_own_front_ends():
    def wells(x):
        return (x[0] ** 2 - 1) ** 2 + x[0] / 4

    local = {"method": zv.scipy_method("direct-search"), "tol": 1e-4, "options": {"seed": 0}}
    found = optimize.basinhopping(wells, [1.0], 10, stepsize=2, minimizer_kwargs=local, seed=0)
    assert found.x[0] == pytest.approx(-1.03, abs=0.01)
