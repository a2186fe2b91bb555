"""Proofs of the bounds. `readings` says what each means, and is trusted."""

from zoverify.proofs.library import Slip

MISSING: dict[str, str] = {}
SLIPS: dict[str, Slip] = {}
