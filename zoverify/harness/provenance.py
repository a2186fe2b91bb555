"""Identifies the code that results come from."""

import hashlib
import platform
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from pathlib import Path

import bounds
import zoverify
from zoverify.harness.source import Source, neighbours

_LIBRARIES = ("numpy", "scipy", "sympy", "mpmath", "hypothesis", "z3", "clarabel", "gmpy2")
_DISTRIBUTIONS = {"z3": "z3-solver"}


def versions() -> dict[str, str]:
    """Return the versions that results can depend on."""
    libraries = {name: version(_DISTRIBUTIONS.get(name, name)) for name in _LIBRARIES}
    return {"zoverify": zoverify.__version__, "python": platform.python_version(), **libraries}


def digest(contents: Iterable[bytes]) -> str:
    """Return a short digest of some texts, whatever their line endings."""
    parts = (hashlib.sha256(text.replace(b"\r\n", b"\n")).digest() for text in contents)
    return hashlib.sha256(b"".join(parts)).hexdigest()[:12]


def code() -> dict[str, str]:
    """Return the versions and a digest of our own source, which can change within a version."""
    folders = [Path(package.__path__[0]) for package in (zoverify, bounds)]
    files = [path for folder in folders for path in sorted(folder.rglob("*.py"))]
    return versions() | {"zoverify's source": digest(path.read_bytes() for path in files)}


def of_source(source: Source) -> dict[str, str]:
    """Return digests of a user's file, which is loaded, and of the neighbours that it imported."""
    found = {
        f"the module {name}": digest([file.read_bytes()])
        for name, file in neighbours(source).items()
    }
    return {Path(source.path).name: digest([source.text.encode()])} | found


def differences(theirs: Mapping[str, object], ours: Mapping[str, object]) -> str:
    """Say where two descriptions disagree, among the entries that both have."""
    return "; ".join(
        f"{name} {theirs[name]} there, {value} here"
        for name, value in ours.items()
        if theirs.get(name, value) != value
    )
