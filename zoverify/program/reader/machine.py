"""Carries out a function's instructions on the reader's values, along one path."""

import inspect
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path as File
from types import CodeType, ModuleType
from typing import NamedTuple

from zoverify.program.language import Node
from zoverify.program.reader import calls, objects, operators
from zoverify.program.reader.bytecode import Instruction, decoded
from zoverify.program.reader.context import Context
from zoverify.program.reader.values import (
    Builtin,
    Cell,
    Closure,
    FailureError,
    Frame,
    Numeric,
    Stale,
    Token,
    refuse,
)

# One iteration may take this many instructions, and so many more for each of its first draws.
_INSTRUCTIONS, _FOR_A_DRAW, _DRAWS = 200_000, 400, 10_000
_DEEPEST = 60
_PACKAGE = str(File(__file__).parents[2])
_UNREAD = {
    "STORE_GLOBAL": "changes a global, which outlives the run",
    "DELETE_GLOBAL": "changes a global, which outlives the run",
    "LOAD_BUILD_CLASS": "defines a class",
    "LOAD_SUPER_ATTR": "calls super()",
}


class StaleError(Exception):
    """A variable that was dropped between iterations is needed after all."""

    def __init__(self, stale: Stale) -> None:
        self.variable = stale.variable


class Yielded(NamedTuple):
    """A generator has yielded."""

    value: object


class Returned(NamedTuple):
    """A function has returned."""

    value: object


class Paused:
    """The method stands at the head of a loop that yields, or just before a yield."""


Outcome = Yielded | Returned | Paused


@dataclass
class Machine(Context):
    """`frames` are the calls in progress. They stay as they are when an exception passes."""

    places: dict[Node, str] = field(default_factory=dict)
    frames: list[Frame] = field(default_factory=list)
    spent: int = 0

    def place(self) -> str:
        """Name the line that is being read: the innermost that is not the library's own."""
        if not self.frames:
            return ""
        theirs = [own for own in self.frames if not own.code.co_filename.startswith(_PACKAGE)]
        frame = (theirs or self.frames)[-1]
        line = decoded(frame.code).instructions[max(frame.position - 1, 0)].line
        return f"{File(frame.code.co_filename).name}, line {line}"

    def _is_overdue(self) -> bool:
        draws = sum(count for stream, count in self.path.used.items() if stream != "query")
        return self.spent > _INSTRUCTIONS + _FOR_A_DRAW * min(draws, _DRAWS)

    def call(self, function: object, /, *args: object, **keywords: object) -> object:
        """Call anything."""
        return calls.called(self, function, args, keywords)

    def enter(self, frame: Frame) -> object:
        """Return the result of a call, which for a generator is its frame."""
        if (line := decoded(frame.code).catches) is not None:
            lines = [own.line for own in decoded(frame.code).instructions]
            frame.position = lines.index(line) + 1
            self.frames.append(frame)
            refuse("catches exceptions, or has a `finally`")
        if frame.code.co_flags & (inspect.CO_COROUTINE | inspect.CO_ASYNC_GENERATOR):
            refuse("is asynchronous")
        if frame.code.co_flags & inspect.CO_GENERATOR:
            return frame
        outcome = self.resume(frame)
        assert isinstance(outcome, Returned)
        return outcome.value

    def send(self, frame: Frame, value: object) -> tuple[bool, object]:
        """Resume a generator. Return whether it yielded, and what it yielded or returned."""
        frame.require_free()
        outcome = self.resume(frame, value)
        assert not isinstance(outcome, Paused)
        return isinstance(outcome, Yielded), outcome.value

    def resume(self, frame: Frame, sent: object = None, *, pausing: bool = False) -> Outcome:
        """Go on until a frame yields or returns or, if `pausing`, until an iteration can begin."""
        if frame.done:
            return Returned(None)
        if frame in self.frames or len(self.frames) == _DEEPEST:
            refuse("calls itself too deeply")
        self.frames.append(frame)
        if frame.waiting:
            frame.stack.append(sent)
        frame.waiting = False
        instructions, heads, _ = decoded(frame.code)
        step = _Step(self, frame, pausing)
        outcome: Outcome | None = None
        while outcome is None:
            own = instructions[frame.position]
            if pausing and frame.position in heads:
                outcome = Paused()
                break
            self.spent += 1
            if self.spent > _INSTRUCTIONS and self._is_overdue():
                refuse("does not yield, or does too much between two yields")
            frame.position += 1
            outcome = step.perform(own)
        self.frames.pop()
        frame.done = isinstance(outcome, Returned)
        return outcome


@dataclass
class _Step:
    """The instructions, each a method of its own name in lower case."""

    machine: Machine
    frame: Frame
    pausing: bool
    names: tuple[str, ...] = ()

    def perform(self, own: Instruction) -> Outcome | None:
        if (handler := _HANDLERS.get(own.name)) is None:
            refuse(_UNREAD.get(own.name, f"uses syntax that is not read ({own.name})"))
        return handler(self, own)

    def push(self, value: object) -> None:
        if isinstance(value, Numeric) and value.formula not in self.machine.places:
            self.machine.places[value.formula] = self.machine.place()
        self.frame.stack.append(value)

    def pop(self) -> object:
        return self.frame.stack.pop()

    def several(self, count: int) -> list[object]:
        stack = self.frame.stack
        taken = stack[len(stack) - count :]
        del stack[len(stack) - count :]
        return taken

    def jump_if(self, own: Instruction, condition: bool) -> None:
        if condition:
            self.frame.position = own.number

    def bound(self, value: object, name: str) -> object:
        if isinstance(value, Stale):
            raise StaleError(value)
        if value is Token.NULL:
            raise FailureError(f"NameError: {name} has no value")
        return value

    def cell(self, name: str) -> Cell:
        found = self.frame.variables[name]
        assert isinstance(found, Cell)
        return found

    def nop(self, _: Instruction) -> None:
        pass

    def pop_top(self, _: Instruction) -> None:
        self.pop()

    def push_null(self, _: Instruction) -> None:
        self.push(Token.NULL)

    def copy(self, own: Instruction) -> None:
        self.push(self.frame.stack[-own.number])

    def swap(self, own: Instruction) -> None:
        stack = self.frame.stack
        stack[-1], stack[-own.number] = stack[-own.number], stack[-1]

    def load_const(self, own: Instruction) -> None:
        self.push(own.value)

    def load_fast(self, own: Instruction) -> None:
        self.push(self.bound(self.frame.variables.get(own.text, Token.NULL), own.text))

    def load_fast_and_clear(self, own: Instruction) -> None:
        self.push(self.frame.variables.pop(own.text, Token.NULL))

    def store_fast(self, own: Instruction) -> None:
        self.frame.variables[own.text] = self.pop()

    def delete_fast(self, own: Instruction) -> None:
        self.bound(self.frame.variables.pop(own.text, Token.NULL), own.text)

    def make_cell(self, own: Instruction) -> None:
        variables = self.frame.variables
        variables[own.text] = Cell((self.frame.code, own.text), variables.get(own.text, Token.NULL))

    def load_deref(self, own: Instruction) -> None:
        self.push(self.bound(self.cell(own.text).content, own.text))

    def store_deref(self, own: Instruction) -> None:
        if self.cell(own.text).outside:
            refuse(f"changes {own.text}, which outlives the run")
        self.cell(own.text).content = self.pop()

    def load_global(self, own: Instruction) -> None:
        self.push(self.machine.outside.named(self.frame.scope, own.text))

    def load_assertion_error(self, _: Instruction) -> None:
        self.push(AssertionError)

    def load_common(self, own: Instruction) -> None:
        self.push(self.machine.outside.named({}, own.text))

    def import_name(self, own: Instruction) -> None:
        level, names = self.several(2)
        if level != 0 or own.text not in sys.modules:
            refuse(f"imports {own.text}")
        self.push(sys.modules[own.text if names else own.text.partition(".")[0]])

    def import_from(self, own: Instruction) -> None:
        module = self.frame.stack[-1]
        assert isinstance(module, ModuleType)
        self.push(self.machine.outside.of_module(module, own.text))

    def load_attr(self, own: Instruction) -> None:
        self.push(objects.attribute(self.machine, self.pop(), own.text))

    def store_attr(self, own: Instruction) -> None:
        value, owner = self.several(2)
        objects.set_attribute(self.machine, owner, own.text, value)

    def binary_op(self, own: Instruction) -> None:
        left, right = self.several(2)
        if own.text == "[]":
            self.push(operators.item(self.machine, left, right))
        else:
            self.push(operators.binary(self.machine, own.text, left, right))

    def compare_op(self, own: Instruction) -> None:
        self.push(operators.compared(self.machine, own.text, *self.several(2)))

    def is_op(self, own: Instruction) -> None:
        self.push(operators.is_same(*self.several(2)) != bool(own.number))

    def contains_op(self, own: Instruction) -> None:
        self.push(operators.contains(self.machine, *self.several(2)) != bool(own.number))

    def unary_not(self, _: Instruction) -> None:
        self.push(not operators.truth(self.machine, self.pop()))

    def unary_negative(self, _: Instruction) -> None:
        self.push(operators.binary(self.machine, "*", -1, operators.signed(self.pop())))

    def unary_positive(self, _: Instruction) -> None:
        self.push(operators.binary(self.machine, "*", 1, operators.signed(self.pop())))

    def unary_invert(self, _: Instruction) -> None:
        self.push(operators.inverted(self.pop()))

    def binary_subscr(self, _: Instruction) -> None:
        self.push(operators.item(self.machine, *self.several(2)))

    def store_subscr(self, _: Instruction) -> None:
        value, owner, index = self.several(3)
        operators.set_item(self.machine, owner, index, value)

    def binary_slice(self, _: Instruction) -> None:
        owner, start, stop = self.several(3)
        self.push(operators.item(self.machine, owner, slice(start, stop)))

    def store_slice(self, _: Instruction) -> None:
        value, owner, start, stop = self.several(4)
        operators.set_item(self.machine, owner, slice(start, stop), value)

    def build_slice(self, own: Instruction) -> None:
        self.push(slice(*self.several(own.number)))

    def build_tuple(self, own: Instruction) -> None:
        self.push(tuple(self.several(own.number)))

    def build_list(self, own: Instruction) -> None:
        self.push(self.several(own.number))

    def build_map(self, own: Instruction) -> None:
        flat = self.several(2 * own.number)
        self.push(dict(zip(map(operators.key, flat[::2]), flat[1::2], strict=True)))

    def build_const_key_map(self, own: Instruction) -> None:
        keys = self.items(self.pop())
        self.push(dict(zip(keys, self.several(own.number), strict=True)))

    def items(self, iterable: object) -> list[object]:
        return list(operators.each(self.machine, iterable))

    def list_append(self, own: Instruction) -> None:
        value = self.pop()
        operators.own_list(self.frame.stack[-own.number]).append(value)

    def map_add(self, own: Instruction) -> None:
        name, value = self.several(2)
        operators.set_item(self.machine, self.frame.stack[-own.number], name, value)

    def list_extend(self, own: Instruction) -> None:
        values = self.items(self.pop())
        operators.own_list(self.frame.stack[-own.number]).extend(values)

    def list_to_tuple(self, _: Instruction) -> None:
        self.push(tuple(self.items(self.pop())))

    def dict_merge(self, own: Instruction) -> None:
        more, target = self.pop(), self.frame.stack[-own.number]
        if not isinstance(more, dict) or not isinstance(target, dict):
            refuse("unpacks keywords from something other than a dict")
        target.update(more)

    def unpack_sequence(self, own: Instruction) -> None:
        values = self.items(self.pop())
        if len(values) != own.number:
            raise FailureError(f"ValueError: {len(values)} values for {own.number} names")
        self.frame.stack.extend(reversed(values))

    def unpack_ex(self, own: Instruction) -> None:
        values, (after, before) = self.items(self.pop()), divmod(own.number, 256)
        if (end := len(values) - after) < before:
            raise FailureError("ValueError: not enough values to unpack")
        self.frame.stack.extend(reversed([*values[:before], values[before:end], *values[end:]]))

    def format(self, _: Instruction) -> None:
        self.push(calls.text(self.pop()))

    def format_with_spec(self, _: Instruction) -> None:
        self.push(calls.text(*self.several(2)))

    def format_value(self, own: Instruction) -> None:
        self.push(calls.text(*self.several(2 if own.number & 4 else 1)))

    def build_string(self, own: Instruction) -> None:
        self.push(calls.text(*self.several(own.number)))

    def jump(self, own: Instruction) -> None:
        self.jump_if(own, True)

    def pop_jump_if_true(self, own: Instruction) -> None:
        self.jump_if(own, operators.truth(self.machine, self.pop()))

    def pop_jump_if_false(self, own: Instruction) -> None:
        self.jump_if(own, not operators.truth(self.machine, self.pop()))

    def pop_jump_if_none(self, own: Instruction) -> None:
        self.jump_if(own, self.pop() is None)

    def pop_jump_if_not_none(self, own: Instruction) -> None:
        self.jump_if(own, self.pop() is not None)

    def jump_if_true_or_pop(self, own: Instruction) -> None:
        self.jump_or_pop(own, operators.truth(self.machine, self.frame.stack[-1]))

    def jump_if_false_or_pop(self, own: Instruction) -> None:
        self.jump_or_pop(own, not operators.truth(self.machine, self.frame.stack[-1]))

    def jump_or_pop(self, own: Instruction, condition: bool) -> None:
        self.jump_if(own, condition)
        if not condition:
            self.pop()

    def get_iter(self, _: Instruction) -> None:
        self.push(operators.iterator(self.pop()))

    def for_iter(self, own: Instruction) -> None:
        found, value = operators.following(self.machine, self.frame.stack[-1])
        if found:
            self.push(value)
            return
        self.pop()
        self.frame.position = own.number
        # Python 3.13 ends a loop with two instructions, which it skips when the loop runs out.
        if sys.version_info[:2] == (3, 13):
            self.frame.position += 2

    def make_function(self, own: Instruction) -> None:
        code = self.pop()
        assert isinstance(code, CodeType)
        made = Closure(code, self.frame.scope)
        for flag in (8, 4, 2, 1):
            if own.number & flag:
                calls.equip(made, flag, self.pop())
        self.push(made)

    def set_function_attribute(self, own: Instruction) -> None:
        value, made = self.several(2)
        assert isinstance(made, Closure)
        calls.equip(made, own.number, value)
        self.push(made)

    def kw_names(self, own: Instruction) -> None:
        self.names = tuple(map(str, self.items(own.value)))

    def call_kw(self, own: Instruction) -> None:
        self.names = tuple(map(str, self.items(self.pop())))
        self.call(own)

    def call(self, own: Instruction) -> None:
        args, names, self.names = self.several(own.number), self.names, ()
        split = len(args) - len(names)
        self.apply(args[:split], dict(zip(names, args[split:], strict=True)))

    def call_function_ex(self, own: Instruction) -> None:
        keywords = self.pop() if own.number & 1 or sys.version_info >= (3, 14) else Token.NULL
        self.apply(self.items(self.pop()), keywords if isinstance(keywords, dict) else {})

    def apply(self, args: list[object], keywords: dict[str, object]) -> None:
        function, *first = (own for own in self.several(2) if own is not Token.NULL)
        self.push(calls.called(self.machine, function, (*first, *args), keywords))

    def before_with(self, _: Instruction) -> None:
        self.push(self.context())
        self.push(None)

    def load_special(self, _: Instruction) -> None:
        self.push(self.context())
        self.push(Token.NULL)

    def context(self) -> object:
        if self.pop() is not Token.ERRSTATE:
            refuse("has a `with` other than np.errstate")
        return Builtin("nothing")

    def raise_varargs(self, own: Instruction) -> None:
        raised = self.several(own.number)
        raise FailureError(getattr(raised[0], "__name__", "an exception") if raised else "raise")

    def return_value(self, _: Instruction) -> Outcome:
        return Returned(self.pop())

    def yield_value(self, _: Instruction) -> Outcome:
        if self.pausing:
            self.frame.position -= 1
            return Paused()
        self.frame.waiting = True
        return Yielded(self.pop())

    def send(self, own: Instruction) -> Outcome | None:
        sent, inner = self.pop(), self.frame.stack[-1]
        if isinstance(inner, Frame):
            inner.delegated = True
            outcome = self.machine.resume(inner, sent, pausing=self.pausing)
        else:
            found, value = operators.following(self.machine, inner)
            outcome = Yielded(value) if found else Returned(None)
        if isinstance(outcome, Paused):
            self.frame.position -= 1
            self.push(None)
            return outcome
        if isinstance(outcome, Returned):
            self.frame.position = own.number
            if sys.version_info < (3, 12):
                self.pop()
        self.push(outcome.value)
        return None

    def end_send(self, _: Instruction) -> None:
        self.push(self.several(2)[1])


def _handlers() -> Iterator[tuple[str, Callable[[_Step, Instruction], Outcome | None]]]:
    for name, method in vars(_Step).items():
        if inspect.isfunction(method) and name != "perform" and method.__code__.co_argcount == 2:
            yield name.upper(), method


_HANDLERS = dict(_handlers())
