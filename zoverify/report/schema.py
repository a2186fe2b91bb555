"""The JSON Schema of results.json. Running this module rewrites the published copy."""

from pathlib import Path

import msgspec

from zoverify.core.stored import readable_json
from zoverify.harness.results import Results

PUBLISHED = Path(__file__).with_name("results.schema.json")


def generated() -> dict[str, object]:
    """Return the schema that the dataclasses imply."""
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "zoverify's results.json",
        **msgspec.json.schema(Results),
    }


if __name__ == "__main__":
    PUBLISHED.write_bytes(readable_json(generated()))
