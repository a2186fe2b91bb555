"""What the reader's operators and functions may ask of the machine that runs them."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from zoverify.program.reader.outside import Surroundings
from zoverify.program.reader.path import Path
from zoverify.program.reader.values import Frame

# Carries out a call for the code. It takes the context, and then the call's own arguments.
Handler = Callable[..., object]


@dataclass
class Context(ABC):
    """The way that is being taken, what lies outside the run, and the means to run more code."""

    path: Path
    outside: Surroundings

    @abstractmethod
    def call(self, function: object, /, *args: object, **keywords: object) -> object:
        """Call anything."""

    @abstractmethod
    def enter(self, frame: Frame) -> object:
        """Return the result of a call, which for a generator is its frame."""

    @abstractmethod
    def send(self, frame: Frame, value: object) -> tuple[bool, object]:
        """Resume a generator. Return whether it yielded, and what it yielded or returned."""
