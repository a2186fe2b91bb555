from bounds.dodangeh2014.symbols import beta1, cm, gamma, k, nu
from tests.papers.mutant import Mutant, edit, mistype
from zoverify.estimators import spanning_sets
from zoverify.methods import direct_search
from zoverify.methods.direct_search import DirectSearch
from zoverify.methods.two_point_gaussian import TwoPointGaussian
from zoverify.tuning import dodangeh2014 as tuning

RATE, FAILURE, GRADIENT = ["dodangeh2014.lem4.1"], ["dodangeh2014.thm3.1"], ["dodangeh2014.eq3"]


def mistyped(name, statement, change, claim=""):
    target = f"dodangeh2014.{statement}"
    return Mutant(name, mistype(target, change, claim), [target])


MUTANTS = [
    Mutant("no sufficient decrease", edit(DirectSearch.step, "fx - self.rho(alpha)", "fx"), RATE),
    Mutant("a forcing function that is always square", edit(DirectSearch.rho, "self.p", "2"), RATE),
    Mutant(
        "a poll that leaves out its last direction",
        edit(
            DirectSearch.poll_points, "order[first : first + count]", "order[:-1][first:][:count]"
        ),
        RATE,
    ),
    Mutant(
        "poll points 10% too far",
        edit(DirectSearch.poll_points, "x + alpha", "x + 1.1 * alpha"),
        RATE,
    ),
    Mutant(
        "one random order reused in every iteration",
        edit(DirectSearch.poll_points, "rng.random", "np.random.default_rng(0).random"),
        RATE,
    ),
    Mutant(
        "a complete poll that takes its first acceptable point",
        edit(
            direct_search._lowest_below,
            "np.fmin(values, np.inf).argmin(axis=0)",
            "(values < target).argmax(axis=0)",
        ),
        RATE,
    ),
    Mutant(
        "runs that have moved are still counted",
        edit(direct_search._first_below, "Values((y,), active)", "Values((y,))"),
        RATE,
    ),
    Mutant(
        "a poll after a successful search",
        edit(DirectSearch.step, "~found if found.any() else None", "None"),
        RATE,
    ),
    Mutant("steps that never grow", edit(DirectSearch.updated, "self.gamma", "1.0"), RATE),
    Mutant("no cap on the steps", edit(DirectSearch.updated, "math.isinf(self.M)", "True"), RATE),
    Mutant(
        "the minimal set with the coordinate set's cosine measure",
        edit(spanning_sets.Minimal.cosine_measure, "return 1 / n", "return n**-0.5"),
        FAILURE,
    ),
    Mutant(
        "a minimal set without its last direction",
        edit(spanning_sets.Minimal.size, "return n + 1", "return n"),
        FAILURE,
    ),
    Mutant(
        "two-point step 10% too short",
        edit(tuning.two_point_gaussian, "Steps(step)", "Steps(0.9 * step)"),
        GRADIENT,
    ),
    Mutant(
        "two-point method with one direction for both uses",
        edit(TwoPointGaussian.step, "self.offsets(k) * u1", "self.offsets(k) * u2"),
        GRADIENT,
    ),
    mistyped("k + 5 for k + 4 in (3)", "eq3", lambda e: e.subs(k, k + 1)),
    mistyped("nu/4 for nu/2 in (4)", "thm3.1", lambda e: e.subs(nu, nu / 2)),
    mistyped("no cosine measure in (5)", "cor3.1", lambda e: e.subs(cm, 1)),
    mistyped("no expansion in (13)", "lem4.2", lambda e: e.subs(gamma, 1)),
    mistyped("no beta1 in (30)", "lem5.2.values", lambda e: e.subs(beta1, 1)),
]
