"""Shows results. Nothing here decides anything."""

from zoverify.report.pages import documents

__all__ = ["documents"]
