"""Reads the project's JSON files as plain data, however an editor has saved them."""

import json
from pathlib import Path
from typing import TypeVar

import msgspec
import numpy as np

from zoverify.core.inputs import InputError

T = TypeVar("T")
FORMAT = 1


def read_json(path: Path) -> dict[str, object]:
    """Return a file's top-level object, having checked that this release knows its format."""
    try:
        # Given bytes, the json module detects UTF-8, UTF-16, UTF-32 and a byte-order mark.
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged or is not JSON: {error}") from None
    version = content.get("format") if isinstance(content, dict) else None
    if type(version) is not int or version < 1:
        raise InputError(f"{path} is not a zoverify file: it has no format version")
    if version > FORMAT:
        raise InputError(
            f"{path} has format {version}, newer than this release's {FORMAT}; upgrade zoverify"
        )
    return dict(content)


def convert(path: Path, content: dict[str, object], kind: type[T]) -> T:
    """Return what `read_json` found as a dataclass, or name the field that is wrong."""
    try:
        return msgspec.convert(content, kind)
    except msgspec.ValidationError as error:
        raise InputError(f"{path} is damaged or is another kind of file: {error}") from None


def load(path: Path, kind: type[T]) -> T:
    """Read a file of a known kind."""
    return convert(path, read_json(path), kind)


def _laid_out(item: object, indent: str) -> str:
    if isinstance(item, dict) and any(isinstance(v, dict | list) for v in item.values()):
        ends, parts = "{}", [(f"{_laid_out(key, '')}: ", value) for key, value in item.items()]
    elif isinstance(item, list) and any(isinstance(v, dict | list) for v in item):
        ends, parts = "[]", [("", value) for value in item]
    else:
        return json.dumps(item, ensure_ascii=False)
    inner = indent + "  "
    lines = ",\n".join(inner + label + _laid_out(value, inner) for label, value in parts)
    return f"{ends[0]}\n{lines}\n{indent}{ends[1]}"


def readable_json(item: object) -> bytes:
    """Encode a dataclass for people to read and edit. A curve or a flat record takes one line."""
    plain = json.loads(msgspec.json.encode(item, enc_hook=np.generic.item))
    return f"{_laid_out(plain, '')}\n".encode()
