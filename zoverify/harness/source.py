"""A user's file, and the modules beside it.

While its code runs, a file imports its neighbours as a script would. At all other times they are
out of `sys.modules`, so that two files can each have a ``helper.py``.
"""

import hashlib
import pickle
import pkgutil
import re
import sys
import tokenize
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType

import cloudpickle

from zoverify.core.errors import one_line, reraise_interrupt
from zoverify.core.inputs import InputError

# The path of what was stated in a notebook or at a prompt.
IN_MEMORY = "<python>"
_OURS = {"zoverify", "bounds", "__main__"}


@dataclass(frozen=True)
class Source:
    """A user's file. It carries its text, so that a worker needs no access to the file."""

    path: str
    text: str

    @classmethod
    def read(cls, path: Path) -> "Source":
        """Read a Python file in the encoding that Python would."""
        try:
            with tokenize.open(path) as file:
                return cls(str(path.resolve()), file.read())
        except (OSError, SyntaxError, UnicodeError) as error:
            reason = error.strerror if isinstance(error, OSError) else "it is not UTF-8 text"
            raise InputError(f"cannot read {path}: {reason}") from None


@dataclass(frozen=True)
class Objects(Source):
    """Rates and experiments that a program has made. Its `text` only tells it from others.

    Workers get a copy, with the code of the user's own functions.
    """

    items: tuple[object, ...] = field(default=(), compare=False)
    modules: tuple[ModuleType, ...] = field(default=(), compare=False)

    @cached_property
    def _pickled(self) -> bytes:
        fresh = [
            m for m in self.modules if m.__name__ not in cloudpickle.list_registry_pickle_by_value()
        ]
        for module in fresh:
            cloudpickle.register_pickle_by_value(module)
        try:
            return bytes(cloudpickle.dumps(self.items))
        except Exception as error:
            raise InputError(f"cannot send the theorem to workers ({error}); use jobs=1") from None
        finally:
            for module in fresh:
                cloudpickle.unregister_pickle_by_value(module)

    def __reduce__(self) -> tuple[object, ...]:
        return _revived, (self.path, self.text, self._pickled)


@cache
def _revived(path: str, text: str, pickled: bytes) -> Objects:
    return Objects(path, text, pickle.loads(pickled))


def _folder_of(module: object) -> str | None:
    """Return the entry of the path in which a top-level module was found."""
    fields = getattr(module, "__dict__", {})
    place = next(iter(fields.get("__path__") or [fields.get("__file__")]), None)
    return str(Path(place).resolve().parent) if isinstance(place, str) else None


def _withdrawn(tops: set[str]) -> dict[str, ModuleType]:
    """Take these packages and all their modules out of `sys.modules`."""
    names = [name for name in sys.modules if name.partition(".")[0] in tops] if tops else []
    return {name: sys.modules.pop(name) for name in names}


class _Neighbourhood:
    """The modules that one file has imported from its folder, or from folders that it added."""

    def __init__(self, source: Source) -> None:
        self.modules: dict[str, ModuleType] = {}
        self._folder = str(Path(source.path).parent)
        self._added: list[str] = []
        self._inside = False
        # A neighbour hides a standard module only if the file names it: libraries need them too.
        unnamed = set(sys.stdlib_module_names) - set(
            re.findall(r"(?:import|from) +(\w+)", source.text)
        )
        self._names = (
            {found.name for found in pkgutil.iter_modules([self._folder])} - _OURS - unnamed
        )

    def find_spec(
        self, name: str, _path: Sequence[str] | None, _target: object = None
    ) -> ModuleSpec | None:
        """Find a neighbour before anything that is installed."""
        return PathFinder.find_spec(name, [self._folder]) if name in self._names else None

    @contextmanager
    def entered(self) -> Iterator[None]:
        if self._inside:
            yield
            return
        # One that the program has imported from this very folder is shared with it.
        foreign = {
            n
            for n in self._names & sys.modules.keys()
            if _folder_of(sys.modules[n]) != self._folder
        }
        hidden = _withdrawn(foreign | {name for name in self.modules if "." not in name})
        path, before = list(sys.path), set(sys.modules)
        sys.modules.update(self.modules)
        sys.path[:] = [*self._added, *path, self._folder]
        sys.meta_path.insert(0, self)
        self._inside = True
        try:
            yield
        finally:
            self._inside = False
            sys.meta_path.remove(self)
            self._added = [entry for entry in sys.path if entry not in (*path, self._folder)]
            own = {self._folder, *(str(Path(entry).resolve()) for entry in self._added)}
            new = {name for name in sys.modules.keys() - before - _OURS if "." not in name}
            new = {name for name in new if not name.startswith("_zoverify_")}
            self.modules = _withdrawn(
                {n for n in new if n in self.modules or _folder_of(sys.modules[n]) in own}
            )
            sys.path[:] = path
            sys.modules.update(hidden)


_neighbourhood = cache(_Neighbourhood)


def surroundings(source: Source | None) -> AbstractContextManager[None]:
    """Return the context in which a file's code must run."""
    return (
        nullcontext()
        if source is None or isinstance(source, Objects)
        else _neighbourhood(source).entered()
    )


def neighbours(source: Source) -> dict[str, Path]:
    """Return the files of the modules that a loaded file has imported from around it."""
    folder, own = str(Path(source.path).parent), _neighbourhood(source).modules
    tops = {n for n, m in list(sys.modules.items()) if "." not in n and _folder_of(m) == folder}
    tops = {name for name in tops - _OURS if not name.startswith("_zoverify_")}
    shared = {n: m for n, m in list(sys.modules.items()) if n.partition(".")[0] in tops}
    files = {name: vars(module).get("__file__") for name, module in (shared | own).items()}
    return {name: Path(file) for name, file in files.items() if isinstance(file, str)}


def load(source: Source) -> ModuleType:
    """Run a file as a module of its own."""
    key = hashlib.sha256(f"{source.path}\n{source.text}".encode(errors="replace")).hexdigest()
    module = ModuleType(f"_zoverify_{key[:12]}")
    module.__file__ = source.path
    sys.modules[module.__name__] = module
    try:
        with surroundings(source):
            exec(compile(source.text, source.path, "exec"), vars(module))
    except BaseException as error:
        reraise_interrupt(error)
        raise InputError(f"cannot load {Path(source.path).name}: {one_line(error)}") from None
    return module
