"""One subpackage a paper, with its `checks` and its `reproductions`."""
