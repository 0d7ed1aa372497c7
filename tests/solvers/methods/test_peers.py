"""Other libraries' solvers: their iterates, our counters and our stopping test."""

import math

import numpy as np
import pycgdescent
import pytest
import scipy.optimize

from memgrad_bench import InputError, load_problem, minimize
from memgrad_bench.core import extras

P = load_problem("extended-rosenbrock", n=20)
every_peer = pytest.mark.parametrize("peer", ["scipy-cg", "scipy-bfgs", "scipy-lbfgsb", "cg-descent"])


@every_peer
@pytest.mark.parametrize("norm", [2, math.inf])
@pytest.mark.parametrize(("scale", "gtol"), [(1, 1e-1), (1, 1e-7), (1e-3, 1e-10)])
def test_a_peer_ends_at_the_first_iterate_that_meets_our_test(peer, norm, scale, gtol):
    p, path = load_problem("extended-powell", n=20), []
    fun, jac = lambda x: scale * p.fun(x), lambda x: scale * p.jac(x)
    result = minimize(fun, p.x0, jac, peer, stop={"gtol": gtol, "norm": norm}, callback=path.append)
    sizes = [np.linalg.norm(jac(each.x), norm) for each in path]
    assert result.success, result.message
    assert result.gnorm == pytest.approx(sizes[-1], rel=1e-12, abs=0)
    assert sizes[-1] <= gtol < min(sizes[:-1])
    assert [each.f for each in path] == [fun(each.x) for each in path]


@pytest.mark.parametrize(
    ("peer", "ours", "name", "theirs"),
    [
        ("scipy-cg", {}, "CG", {}),
        ("scipy-cg", {"c2": 0.1}, "CG", {"c2": 0.1}),
        ("scipy-bfgs", {"c2": 0.5}, "BFGS", {"c2": 0.5}),
        ("scipy-lbfgsb", {"memory": 2}, "L-BFGS-B", {"maxcor": 2}),
    ],
)
def test_scipy_runs_as_it_does_alone(peer, ours, name, theirs):
    path = []
    result = minimize(P.fun, P.x0, P.jac, peer, ours, {"max_iterations": 10}, path.append)
    alone = scipy.optimize.minimize(P.fun, P.x0, jac=P.jac, method=name, options={"maxiter": 10, **theirs})
    np.testing.assert_allclose(path[-1].x, alone.x, rtol=1e-8)
    assert (result.nit, result.nfev, result.njev) == (alone.nit, alone.nfev, alone.njev)


@pytest.mark.parametrize("memory", [0, 11])
def test_cg_descent_runs_as_it_does_alone(memory):
    def gradient(out, x):
        out[:] = P.jac(x)

    options = pycgdescent.OptimizeOptions(memory=memory)
    work = np.zeros(pycgdescent.min_work_size(options, P.n))
    alone = pycgdescent.minimize(P.fun, P.x0.copy(), jac=gradient, tol=1e-4, options=options, work=work)
    result = minimize(P.fun, P.x0, P.jac, "cg-descent", {"memory": memory}, {"gtol": 1e-4, "norm": "inf"})
    np.testing.assert_allclose(result.x, alone.x, rtol=1e-10)
    assert (result.nit, result.nfev, result.njev) == (alone.nit, alone.nfev, alone.njev)


def test_cg_descent_does_not_depend_on_what_its_memory_held(monkeypatch):
    allocate = pycgdescent.allocate_work_for
    monkeypatch.setattr(pycgdescent, "allocate_work_for", lambda *given: np.full_like(allocate(*given), math.nan))
    assert minimize(P.fun, P.x0, P.jac, "cg-descent").success


def test_a_peers_own_success_is_not_ours():
    # L-BFGS-B calls it convergence when a step leaves f as it was.
    result = minimize(lambda x: 1e12 + P.fun(x), P.x0, P.jac, "scipy-lbfgsb")
    assert result.status == "stalled"
    assert "CONVERGENCE" in result.message


@every_peer
def test_a_peer_at_rounding_level_has_stalled(peer):
    # No float is the minimiser, so g is never 0.
    fun, jac = lambda x: float(np.sum((x * x - 2) * (x * x - 2))), lambda x: 4 * x * (x * x - 2)
    result = minimize(fun, [1, 2], jac, peer, stop={"gtol": 0})
    assert result.status == "stalled", result.message
    assert result.gnorm < 1e-10


@every_peer
def test_a_missing_extra_gives_the_install_command(peer, monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"needs (scipy|pycgdescent).*pip install .*\[peers\]"):
        minimize(P.fun, P.x0, P.jac, peer)


def test_what_a_peer_cannot_take_is_refused():
    with pytest.raises(InputError, match="0, or at least 3"):
        minimize(P.fun, P.x0, P.jac, "cg-descent", {"memory": 2})
    with pytest.raises(InputError, match="n x n matrix"):
        minimize(P.fun, np.ones(100_000), P.jac, "scipy-bfgs")


def test_scipys_cg_knows_the_test_that_its_search_reads():
    p = load_problem("raydan2", n=10_000)
    alone = scipy.optimize.minimize(p.fun, p.x0, jac=p.jac, method="CG", options={"gtol": 1e-6})
    result = minimize(p.fun, p.x0, p.jac, "scipy-cg", stop={"gtol": 1e-6, "norm": "inf"})
    assert (result.status, result.nit, result.nfev, result.njev) == ("converged", alone.nit, alone.nfev, alone.njev)


def test_cg_descent_without_memory_has_the_beta_of_dai_and_kou():
    p, path = load_problem("extended-powell", n=20), []
    minimize(
        p.fun, p.x0 + np.cos(np.arange(20)), p.jac, "cg-descent", {"memory": 0}, {"max_iterations": 2}, path.append
    )
    g, y, d = path[1].g, path[1].g - path[0].g, -path[0].g
    (step, weight), *_ = np.linalg.lstsq(np.column_stack([-g, d]), path[2].x - path[1].x, rcond=None)
    dai_kou, hager_zhang = ((g @ y - theta * (y @ y) * (g @ d) / (d @ y)) / (d @ y) for theta in (1, 2))
    assert weight / step == pytest.approx(dai_kou, rel=1e-6)
    assert weight / step != pytest.approx(hager_zhang, rel=1e-2)
