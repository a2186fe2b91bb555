"""The papers' tables and figures, rerun with the library's own methods. A subpackage is a paper."""
