"""``zoverify plan``."""

import dataclasses
import json
import math
from typing import Any

import click

from zoverify.planner import plan


@click.command()
@click.argument("function_class", metavar="CLASS")
@click.option("--n", "-n", type=int, required=True, help="The number of variables.")
@click.option("--accuracy", "--eps", type=float, required=True, help="The accuracy to reach.")
@click.option("--smoothness", "-L", type=float, help="A Lipschitz constant of the gradient.")
@click.option("--lipschitz", type=float, help="A Lipschitz constant of f.")
@click.option("--strong-convexity", type=float, help="The convexity parameter.")
@click.option("--radius", "-R", type=float, help="The distance from x0 to a minimiser.")
@click.option("--level-radius", type=float, help="The same from any point no higher than x0.")
@click.option("--gap", type=float, help="f(x0) - f*.")
@click.option("--sigma", default=0.0, help="The standard deviation of a stochastic gradient.")
@click.option("--delta", default=0.0, help="A bound on any other error in a value.")
@click.option("--confidence", type=float, help="Such as 0.95.  [default: in the mean]")
@click.option("--target", metavar="gap|gradient", help="[default: gap, if f is convex]")
@click.option("--json", "as_json", is_flag=True, help="Print an object, with each plan's options.")
def command(as_json: bool, **known: Any) -> int:
    """Rank the methods by the evaluations that their theorems prescribe.

    CLASS is convex, strongly-convex or nonconvex. The exit status is 1 if there is no plan.
    """
    plans = plan(**known)
    if as_json:
        content = {
            "format": 1,
            "message": plans.message,
            "plans": [dataclasses.asdict(one) | {"proved": one.proved} for one in plans],
            "refused": plans.refused,
            "floor": None if plans.floor == math.inf else plans.floor,
        }
        click.echo(json.dumps(content, indent=2, allow_nan=False))
    else:
        click.echo(str(plans))
    return 0 if plans else 1
