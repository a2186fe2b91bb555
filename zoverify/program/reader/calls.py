"""Calls: of functions written in Python, which are read, and of those that the reader knows."""

import inspect
from collections.abc import Mapping
from functools import cache
from types import CodeType, FunctionType

from zoverify.program.language import Type, node
from zoverify.program.reader import numpy_functions, objects, operators, oracle, python_functions
from zoverify.program.reader.context import Context, Handler
from zoverify.program.reader.outside import is_library, is_record_class
from zoverify.program.reader.values import (
    Builtin,
    Cell,
    Closure,
    FailureError,
    Frame,
    Instance,
    Partial,
    Schedule,
    Token,
    described,
    is_numeric,
    lifted,
    numeric,
    refuse,
)

_MODULES = (python_functions, numpy_functions, oracle)
_NAMED: Mapping[str, Handler] = {name: own for m in _MODULES for name, own in m.NAMED.items()}
_KNOWN: Mapping[int, Handler] = {id(real): own for m in _MODULES for real, own in m.KNOWN}


def text(*parts: object) -> object:
    """Return a formatted text, which the code may only pass on."""
    for part in parts:
        if not (is_numeric(part) or operators.is_fixed(part) or isinstance(part, Token)):
            refuse(f"formats {described(part)}")
    return Token.UNTOLD


def equip(function: Closure, flag: int, value: object) -> None:
    """Give a new function its defaults, its keywords' defaults or its cells."""
    if flag == 1 and isinstance(value, tuple):
        function.defaults = value
    elif flag == 2 and isinstance(value, dict):
        function.keyword_defaults = value
    elif flag == 8 and isinstance(value, tuple):
        function.cells = tuple(own for own in value if isinstance(own, Cell))


def _parameters(code: CodeType) -> tuple[list[str], list[str], str | None, str | None]:
    """Return the positional and the keyword-only parameters, and those with one and two stars."""
    names, named = iter(code.co_varnames), code.co_argcount + code.co_kwonlyargcount
    own = [next(names) for _ in range(named)]
    star = next(names) if code.co_flags & inspect.CO_VARARGS else None
    stars = next(names) if code.co_flags & inspect.CO_VARKEYWORDS else None
    return own[: code.co_argcount], own[code.co_argcount :], star, stars


def _frame(function: Closure, args: tuple[object, ...], keywords: Mapping[str, object]) -> Frame:
    code = function.code
    positional, only, star, stars = _parameters(code)
    variables: dict[str, object] = dict(zip(positional, args, strict=False))
    by_name = {*positional[code.co_posonlyargcount :], *only}
    rest = {name: value for name, value in keywords.items() if name not in by_name}
    twice = variables.keys() & by_name & keywords.keys()
    variables |= {name: value for name, value in keywords.items() if name in by_name}
    defaults = dict(zip(positional[::-1], function.defaults[::-1], strict=False))
    variables = defaults | function.keyword_defaults | variables
    missing = {*positional, *only} - variables.keys()
    if twice or missing or (rest and not stars) or (args[len(positional) :] and not star):
        raise FailureError(f"TypeError: the arguments do not fit {code.co_name}")
    if star:
        variables[star] = args[len(positional) :]
    if stars:
        variables[stars] = rest
    variables |= dict(zip(code.co_freevars, function.cells, strict=True))
    return Frame(code, function.scope, variables)


@cache
def _signature(handler: Handler) -> inspect.Signature:
    return inspect.signature(handler)


def _handled(
    context: Context,
    name: str,
    handler: Handler,
    args: tuple[object, ...],
    keywords: Mapping[str, object],
) -> object:
    try:
        _signature(handler).bind(context, *args, **keywords)
    except TypeError:
        refuse(f"calls {name} with arguments that are not read")
    return handler(context, *args, **keywords)


def _made(
    context: Context, kind: type, args: tuple[object, ...], keywords: Mapping[str, object]
) -> object:
    if issubclass(kind, BaseException):
        own = (vars(base) for base in kind.__mro__ if not is_library(base))
        if type(kind) is not type or any({"__init__", "__new__"} & set(names) for names in own):
            refuse(f"makes a {kind.__name__}, an exception with code of its own")
        return kind
    if is_record_class(kind):
        fields: tuple[str, ...] = vars(kind)["_fields"]
        given = dict(zip(fields, args, strict=False)) | dict(keywords)
        last = context.outside.look(kind, "its defaults", lambda: kind.__new__.__defaults__ or ())
        assert isinstance(last, tuple)
        defaults = dict(zip(fields[::-1], last[::-1], strict=False))
        if len(given) != len(args) + len(keywords) or {*defaults, *given} != set(fields):
            raise FailureError(f"TypeError: the arguments do not fit {kind.__name__}")
        assert issubclass(kind, tuple)
        return tuple.__new__(kind, [(defaults | given)[name] for name in fields])
    made = Instance(kind)
    if (initialise := objects.method_of(context, made, "__init__")) is not None:
        called(context, initialise, args, keywords)
    return made


def _name_of(function: object) -> str:
    module = (getattr(function, "__module__", None) or "").partition("._")[0]
    name = getattr(function, "__qualname__", None) or getattr(function, "__name__", None)
    if not isinstance(name, str):
        return described(function)
    return name if module in ("", "builtins") else f"{module}.{name}"


def called(
    context: Context, function: object, args: tuple[object, ...], keywords: Mapping[str, object]
) -> object:
    """Return the result of a call."""
    if isinstance(function, Partial):
        return called(
            context, function.function, function.args + args, function.keywords | dict(keywords)
        )
    if function is Token.FUNCTION:
        function = Builtin("f")
    if isinstance(function, Builtin):
        if function.name not in _NAMED:
            refuse(f"calls {function.name}")
        return _handled(context, function.name, _NAMED[function.name], args, keywords)
    if id(function) in _KNOWN:
        return _handled(context, _name_of(function), _KNOWN[id(function)], args, keywords)
    if isinstance(function, Schedule):
        return _handled(context, function.name, _scheduled, (function, *args), keywords)
    return _written(context, function, args, keywords)


def _scheduled(_: Context, schedule: Schedule, index: object, /) -> object:
    own = lifted(index)
    if own.formula.type is not Type.WHOLE or own.shape:
        refuse(f"asks {schedule.name} about something other than an iteration")
    return numeric(node("schedule", Type.REAL, own.formula, name=schedule.name))


def _written(
    context: Context, function: object, args: tuple[object, ...], keywords: Mapping[str, object]
) -> object:
    """Call a function, a class or an object whose code is written in Python."""
    if isinstance(function, type) and (not is_library(function) or issubclass(function, Exception)):
        return _made(context, function, args, keywords)
    if isinstance(function, FunctionType) and not is_library(function):
        function = context.outside.closure(function)
    if isinstance(function, Closure):
        return context.enter(_frame(function, args, keywords))
    if not isinstance(function, Instance) and (is_library(function) or is_library(type(function))):
        refuse(f"calls {_name_of(function)}")
    if (method := objects.method_of(context, function, "__call__")) is None:
        refuse(f"calls {described(function)}")
    return called(context, method, args, keywords)
