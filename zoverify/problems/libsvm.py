"""Two-class data sets: LIBSVM files, and one that scikit-learn ships."""

import bisect
import bz2
import gzip
import importlib
import io
import json
import lzma
import re
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np

from zoverify.core.arrays import Array
from zoverify.core.inputs import InputError
from zoverify.core.limits import DIMENSION

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# By their first bytes, since a file's name need not say how it is compressed.
_UNPACKERS: dict[bytes, Callable[[bytes], bytes]] = {
    b"\x1f\x8b": gzip.decompress,
    b"BZh": bz2.decompress,
    b"\xfd7zXZ\x00": lzma.decompress,
}
_SHOWN = 60
# What word processors and web pages put for a minus and a space.
_TYPESET = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2212", "-")
    | dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u200b\ufeff", "")
)


@dataclass(frozen=True, eq=False)
class Dataset:
    """Sparse rows of features, with labels ±1."""

    name: str
    features: "csr_array[np.float64, tuple[int, int]]"
    labels: Array


def _datasets() -> ModuleType:
    try:
        return importlib.import_module("sklearn.datasets")
    except ImportError:
        raise InputError("data sets need the data extra: pip install scikit-learn") from None


def _lines(path: Path) -> list[bytes]:
    """Return a file's lines in UTF-8, whatever its compression, encoding and line ends."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    try:
        raw = next(
            (unpack(raw) for mark, unpack in _UNPACKERS.items() if raw.startswith(mark)), raw
        )
    except (OSError, EOFError, ValueError, lzma.LZMAError, zlib.error) as error:
        raise InputError(f"{path} is a damaged compressed file: {error}") from None
    if raw.startswith(b"PK\x03\x04") or raw[257:262] == b"ustar":
        raise InputError(f"{path} is an archive; extract the data file from it")
    # JSON's rule for telling UTF-8, UTF-16 and UTF-32 apart suits any text that starts in ASCII.
    try:
        text = raw.decode(encoding := json.detect_encoding(raw))
    except UnicodeDecodeError:
        # Beyond comments, only a dash or a space can be other than ASCII, as in most code pages.
        text = raw.decode("cp1252" if encoding == "utf-8" else encoding, errors="replace")
    # Files that were joined keep their byte-order marks, and DOS ends a file with Ctrl-Z.
    return text.translate(_TYPESET).rstrip("\x1a").encode().splitlines()


def _parse(name: str, lines: Sequence[bytes], datasets: ModuleType) -> Dataset:
    """Parse lines, leaving the labels as they are written. A fault is a `ValueError`."""
    from scipy.sparse import csr_array

    try:
        features, labels = datasets.load_svmlight_file(io.BytesIO(b"\n".join(lines)))
    except (ValueError, OverflowError) as error:
        unsorted = "sorted" in str(error)
        raise ValueError(
            "feature indices must increase" if unsorted else "expected 'label index:value ...'"
        ) from None
    if not (np.isfinite(features.data).all() and np.isfinite(labels).all()):
        raise ValueError("a number is not finite")
    if features.shape[1] > DIMENSION:
        raise ValueError(f"a feature index is above {DIMENSION:,}")
    return Dataset(name, csr_array(features), labels)


def _fault(lines: Sequence[bytes], datasets: ModuleType) -> str:
    try:
        _parse("", lines, datasets)
    except ValueError as error:
        return str(error)
    return ""


def _malformed(path: Path, lines: Sequence[bytes], datasets: ModuleType) -> InputError:
    """Name the first bad line, which scikit-learn does not."""
    index = bisect.bisect_left(
        range(len(lines)), True, key=lambda last: bool(_fault(lines[: last + 1], datasets))
    )
    text = lines[index].decode()
    shown = text if len(text) <= _SHOWN else text[:_SHOWN] + "..."
    reason = _fault(lines[: index + 1], datasets)
    if comma := re.search(r"[-+]?\d*,\d+", text.partition("#")[0]):
        reason = f"{comma[0]} has a comma; write decimals with a point, and no thousands separator"
    return InputError(f"{path}, line {index + 1}, is malformed: {reason}, in {shown!r}")


def read_libsvm(path: Path) -> Dataset:
    """Read a file with two classes. The greater label becomes +1."""
    datasets, lines = _datasets(), _lines(path)
    try:
        data = _parse(path.name, lines, datasets)
    except ValueError:
        raise _malformed(path, lines, datasets) from None
    if not data.features.data.any():
        raise InputError(f"{path} has no data: no line gives a feature a value other than 0")
    classes = np.unique(data.labels)
    if len(classes) != 2:
        found = "only one class" if len(classes) == 1 else f"{len(classes)} classes"
        labels = ", ".join(f"{label:g}" for label in classes[:5]) + ", ..." * (len(classes) > 5)
        raise InputError(f"{path} has {found} ({labels}); logistic regression needs exactly two")
    return Dataset(data.name, data.features, np.where(data.labels == classes[1], 1.0, -1.0))


def breast_cancer() -> Dataset:
    """Return the Wisconsin breast cancer data, with its ten mean measurements standardised.

    All thirty measurements would separate the classes, and leave the loss without a minimiser.
    """
    from scipy.sparse import csr_array

    features, labels = _datasets().load_breast_cancer(return_X_y=True)
    means = features[:, :10]
    standard = (means - means.mean(axis=0)) / means.std(axis=0)
    return Dataset("breast-cancer", csr_array(standard), 2.0 * labels - 1)
