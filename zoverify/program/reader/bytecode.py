"""A function's instructions, in one spelling for Python 3.11 and later."""

import dis
import itertools
import sys
from functools import lru_cache
from types import CodeType
from typing import NamedTuple

_SAME = {
    **dict.fromkeys(("RESUME", "PRECALL", "EXTENDED_ARG", "NOT_TAKEN", "COPY_FREE_VARS"), "NOP"),
    **dict.fromkeys(("TO_BOOL", "END_FOR", "POP_ITER"), "NOP"),
    **dict.fromkeys(("LOAD_FAST_CHECK", "LOAD_FAST_BORROW", "LOAD_CLOSURE"), "LOAD_FAST"),
    **dict.fromkeys(("JUMP_FORWARD", "JUMP_BACKWARD", "JUMP_BACKWARD_NO_INTERRUPT"), "JUMP"),
    **dict.fromkeys(("FORMAT_SIMPLE", "CONVERT_VALUE"), "FORMAT"),
    **dict.fromkeys(("DICT_UPDATE",), "DICT_MERGE"),
    "LOAD_SMALL_INT": "LOAD_CONST",
    "LOAD_FAST_BORROW_LOAD_FAST_BORROW": "LOAD_FAST_LOAD_FAST",
    "GET_YIELD_FROM_ITER": "GET_ITER",
    "RETURN_GENERATOR": "PUSH_NULL",
    "LOAD_COMMON_CONSTANT": "LOAD_COMMON",
    "INTRINSIC_UNARY_POSITIVE": "UNARY_POSITIVE",
    "INTRINSIC_LIST_TO_TUPLE": "LIST_TO_TUPLE",
}
_PAIRS = ("LOAD_FAST_LOAD_FAST", "STORE_FAST_LOAD_FAST", "STORE_FAST_STORE_FAST")
_ENDS = ("JUMP", "RETURN_VALUE", "RAISE_VARARGS", "RERAISE")


class Instruction(NamedTuple):
    """One instruction. That of a jump has the position of its target as its `number`."""

    name: str
    number: int
    text: str
    value: object
    line: int


class Decoded(NamedTuple):
    """The instructions; the `heads` of the loops that yield; and the line of a `try`, if any."""

    instructions: tuple[Instruction, ...]
    heads: frozenset[int]
    catches: int | None


def _jumps(op: dis.Instruction) -> bool:
    return op.opcode in dis.hasjrel or op.opcode in dis.hasjabs


def _spelled(op: dis.Instruction, code: CodeType, line: int) -> list[Instruction]:
    """Return an instruction as one or two plain ones."""
    name = op.argrepr if op.opname == "CALL_INTRINSIC_1" else op.opname
    name = _SAME.get(name, name)
    if name.startswith("POP_JUMP"):
        name = name.replace("_FORWARD", "").replace("_BACKWARD", "")
    number = op.arg or 0
    text = op.argval if isinstance(op.argval, str) else op.argrepr

    def made(own: str, text: str = text, value: object = op.argval) -> Instruction:
        return Instruction(own, number, text, value, line)

    if name in _PAIRS:
        first, second = name.removesuffix("_FAST").split("_FAST_")
        return [made(f"{first}_FAST", op.argval[0]), made(f"{second}_FAST", op.argval[1])]
    if name == "RETURN_CONST":
        return [made("LOAD_CONST"), made("RETURN_VALUE")]
    if name == "KW_NAMES":
        return [made(name, value=code.co_consts[number])]
    # These also push an empty slot, which stands beside what is called.
    if name == "LOAD_METHOD" or (name == "LOAD_ATTR" and "NULL" in op.argrepr.replace(text, "", 1)):
        return [made("LOAD_ATTR"), made("PUSH_NULL")]
    if name == "LOAD_GLOBAL" and number & 1:
        pair = [made(name), made("PUSH_NULL")]
        return pair if sys.version_info >= (3, 13) else pair[::-1]
    return [made(name)]


def _reachable(instructions: list[Instruction], jumps: set[int]) -> set[int]:
    """Return the positions that can be reached without an exception."""
    found, waiting = set[int](), [0]
    while waiting:
        if (i := waiting.pop()) not in found:
            found.add(i)
            if i in jumps:
                waiting.append(instructions[i].number)
            if instructions[i].name not in _ENDS:
                waiting.append(i + 1)
    return found


def _heads(instructions: list[Instruction], jumps: set[int]) -> frozenset[int]:
    reached = _reachable(instructions, jumps)
    yields = [i for i in reached if instructions[i].name == "YIELD_VALUE"]
    loops = ((instructions[i].number, i) for i in jumps & reached)
    return frozenset(
        head
        for head, end in loops
        if instructions[head].name != "SEND" and any(head <= i <= end for i in yields)
    )


def decoded(code: CodeType) -> Decoded:
    """Return a function's instructions."""
    # Code objects that compare equal may still come from different lines of different files.
    return _decoded(code, id(code))


@lru_cache(maxsize=1024)
def _decoded(code: CodeType, _identity: int) -> Decoded:
    instructions, position, targets = list[Instruction](), dict[int, int](), dict[int, int]()
    line = code.co_firstlineno
    for op in dis.get_instructions(code):
        line = (op.positions.lineno if op.positions else None) or line
        position[op.offset] = len(instructions)
        if _jumps(op):
            targets[len(instructions)] = op.argval
        instructions += _spelled(op, code, line)
    for i, offset in targets.items():
        instructions[i] = instructions[i]._replace(number=position[offset])
    handlers = (
        following.line
        for own, following in itertools.pairwise(instructions)
        if own.name == "PUSH_EXC_INFO" and following.name != "WITH_EXCEPT_START"
    )
    return Decoded(tuple(instructions), _heads(instructions, set(targets)), next(handlers, None))
