"""Lists all that docs/architecture.md promises, one fact a line, for comparing releases.

`python -m tests.released.interface > tests/released/NAME.txt` records a release.
"""

import dataclasses
import importlib
import inspect
import pkgutil

import click

import bounds
from bounds import traits
from zoverify import cli
from zoverify.harness.suite import select
from zoverify.optimize.recipes import RECIPES, option_names
from zoverify.reproduction.running import reproductions
from zoverify.tuning import options_of, tuners

MODULES = ["zoverify", "zoverify.problems", "zoverify.strategies", "zoverify.audit"]
MODULES += ["zoverify.testing", "zoverify.symbols", "zoverify.traits", "bounds"]
MODULES += ["zoverify.proofs"]
# What public functions return, without exporting its class.
RETURNED = {
    "simulate()": ("zoverify.simulation", "Simulation"),
    "simulate(observe=)": ("zoverify.simulation", "Statistics"),
    "plan()": ("zoverify.planner.plans", "Plans"),
    "plan().best": ("zoverify.planner.plans", "Plan"),
}
PLAIN = (bool, int, float, str, type(None))


def arguments(name, function):
    """Yield a line for each way to pass an argument, and one for how many must be passed."""
    parameters = inspect.signature(function).parameters.values()
    for place, p in enumerate(parameters):
        if p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD):
            yield f"{name} takes any {p.kind.description}"
            continue
        ways = [] if p.kind is p.KEYWORD_ONLY else [f"#{place}"]
        ways += [] if p.kind is p.POSITIONAL_ONLY else [p.name]
        default = f"={p.default!r}" if isinstance(p.default, PLAIN) else ""
        yield f"{name} takes {' '.join(ways)}{default}"
    variadic = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
    yield f"{name} needs {sum(p.default is p.empty and p.kind not in variadic for p in parameters)}"


def members(name, kind):
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    own = [key for base in kind.__mro__ if base.__module__ != "builtins" for key in vars(base)]
    for key in dict.fromkeys(fields + own):
        member = getattr(kind, key, None)
        if key not in fields and (inspect.isfunction(member) or inspect.ismethod(member)):
            yield from arguments(f"{name}.{key}", member) if key[0] != "_" else ()
        elif key[0] != "_":
            yield f"{name}.{key}"


def names():
    for module in map(importlib.import_module, filter(importlib.util.find_spec, MODULES)):
        for key in module.__all__:
            name, item = f"{module.__name__}.{key}", getattr(module, key)
            yield name
            if inspect.isclass(item) and not issubclass(item, Exception):
                yield from members(name, item)
                yield from arguments(name, item)
            elif inspect.isfunction(item):
                yield from arguments(name, item)
    for name, (module, key) in RETURNED.items():
        yield from members(name, getattr(importlib.import_module(module), key))
    yield from (f"bounds.traits.{key}" for key in vars(traits) if key.isupper())


def flags():
    for module in pkgutil.iter_modules(cli.__path__):
        if module.name.endswith("_command"):
            command = importlib.import_module(f"zoverify.cli.{module.name}").command
            name = f"$ {module.name.removesuffix('_command')}"
            yield f"{name} needs {sum(p.required for p in command.params)}"
            for p in command.params:
                choices = p.type.choices if isinstance(p.type, click.Choice) else [""]
                for flag in p.opts + p.secondary_opts:
                    yield from (f"{name} {flag} {choice}".strip() for choice in choices)


def methods():
    yield from (f"simulate {name} {option}" for name in tuners() for option in options_of(name))
    yield from (f"minimize {name} {option}" for name in RECIPES for option in option_names(name))
    yield from (f"reproduce {name}" for name in reproductions())


def statements():
    """Yield the ids, and the names of experiments and axes, which saved cases hold."""
    yield from (f"id {statement.id}" for statement in bounds.statements())
    for check in select([]):
        for name, experiment in check.experiments.items():
            yield f"case {check.statement.id} {name}: {' '.join(experiment.axes)}"


def interface():
    return [*names(), *flags(), *methods(), *statements()]


if __name__ == "__main__":
    print("\n".join(interface()))
