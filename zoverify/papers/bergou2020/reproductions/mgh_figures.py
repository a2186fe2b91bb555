"""Figures 1 to 3: performance profiles on the Moré–Garbow–Hillstrom problems."""

import itertools

from zoverify.papers.bergou2020.reproductions import causes
from zoverify.papers.bergou2020.reproductions.contest import Beats, Bed, Contest
from zoverify.papers.bergou2020.reproductions.solvers import TOLERANCES
from zoverify.problems.mgh import COUNT
from zoverify.reproduction.record import Findings
from zoverify.reproduction.running import Run, reproduction

_NUMBERS = range(1, COUNT + 1)
# The problems whose minimum is known in every dimension take the paper's typical ones in turn.
_SIZES = dict(zip((21, 22, *range(25, 35)), itertools.cycle((50, 100, 10))))
_ALL: Bed = [(number, _SIZES[number]) if number in _SIZES else (number,) for number in _NUMBERS]
_ONE_MINIMUM: Bed = [
    *((number,) for number in (1, 4, 5, 7, 13, 14, 16, 20, 23)),
    (23, 4),
    *itertools.product((21, 22, 25, 28, 29, 32), (8, 12, 20, 52, 100)),
]
_WIDENED: Bed = [
    *((number,) for number in _NUMBERS),
    *itertools.product((21, 22, 25, 26, 28, 29, 30, 31, 32), (8, 20)),
    (20, 9),
]
_DDS = "DDS polls opportunistically, and it and DSRM (which polls ±s) ask for a decrease of α²"
_COARSE, _MIDDLE, _FINE = TOLERANCES


@reproduction("bergou2020.fig1", "Performance profiles, nonconvex case")
def fig1(run: Run) -> Findings:
    """STP with decreasing and with fixed steps, against DSRM, DDS and RGF."""
    solvers = {"sphere": ["STP-vs", "STP-fs"], "dsrm": ["DSRM"], "dds": ["DDS"], "rgf": ["RGF"]}
    contest = Contest.on(run, _ALL, reduced=2400).entered(solvers)
    claims = [
        Beats(["STP-vs", "DSRM"], ["DDS", "RGF"], "best"),
        Beats(["STP-vs", "DSRM"], ["DDS", "RGF"], "solved", [_COARSE, _MIDDLE]),
        Beats(["STP-fs"], ["DDS", "RGF"], "solved", [_COARSE, _MIDDLE]),
        Beats(["DDS"], ["STP-fs", "RGF"], "solved", [_FINE]),
        Beats(["STP-vs"], ["DDS"], "solved", [_FINE]),
    ]
    bed = (
        "the paper's 34 problems are not listed; all 35 run, twelve of them with n = 10, 50 or 100"
    )
    why = [causes.polling(contest, claims), causes.short_reach(contest)]
    return contest.findings(claims, [bed, _DDS], [*why, causes.cut_short(contest, "STP-vs")])


@reproduction("bergou2020.fig2", "Performance profiles, problems with a unique minimum")
def fig2(run: Run) -> Findings:
    """STP with finite-difference and with fixed steps, against DDS and RGF."""
    solvers = {"practical": ["STP-vs"], "sphere": ["", "STP-fs"], "dds": ["DDS"], "rgf": ["RGF"]}
    contest = Contest.on(run, _ONE_MINIMUM, reduced=2000).entered(solvers)
    claims = [
        Beats(["STP-vs", "STP-fs", "RGF"], ["DDS"], "solved"),
        Beats(["STP-vs"], ["STP-fs", "DDS", "RGF"], "best", [_COARSE, _MIDDLE]),
        Beats(["RGF"], ["STP-fs"], "solved", [_FINE]),
    ]
    bed = (
        "the paper's 40 problems are not listed; these are 1, 4, 5, 7, 13, 14, 16, 20, 23 twice, "
        "and 21, 22, 25, 28, 29 and 32 in five dimensions from 8 to 100"
    )
    why = [causes.missing_smoothness(contest, "STP-vs"), causes.short_reach(contest)]
    return contest.findings(claims, [bed, _DDS], [*why, causes.polling(contest, claims)])


@reproduction("bergou2020.fig3", "Performance profiles of the first-order laws")
def fig3(run: Run) -> Findings:
    """NGD, SignGD and NRCD, each with decreasing and with fixed steps."""
    solvers = {law: [f"{law}-vs", f"{law}-fs"] for law in ("ngd", "signgd", "nrcd")}
    contest = Contest.on(run, _WIDENED, reduced=1200).entered(solvers)
    claims = [
        *(Beats([varying], [fixed], "solved") for varying, fixed in solvers.values()),
        Beats(["ngd-vs"], ["signgd-vs", "nrcd-vs"], "best", [_MIDDLE, _FINE]),
        Beats(["signgd-vs"], ["ngd-vs"], "best", [_COARSE]),
        Beats(["signgd-vs"], ["nrcd-vs"], "best"),
        Beats(["nrcd-vs"], ["signgd-vs"], "solved"),
    ]
    bed = "the paper's 54 problems are not listed; these are all 35, and 19 in other dimensions"
    choice = "Each claim's evidence shows how often it leads when the problems are resampled."
    reading = '"better performances" means more robust between steps, and more efficient for NGD'
    why = [causes.late_steps(contest, list(solvers)), choice]
    return contest.findings(claims, [bed, reading], why)
