"""``zoverify list``."""

import json

import click

import bounds


@click.command()
@click.argument("prefix", default="")
@click.option("--json", "as_json", is_flag=True, help="Print an array of objects.")
def command(prefix: str, as_json: bool) -> None:
    """List the statements, or those under PREFIX."""
    statements = bounds.statements(prefix)
    if as_json:
        rows = [
            {
                "id": s.id,
                "where": s.where,
                "about": s.about,
                "expected": s.expected,
            }
            for s in statements
        ]
        click.echo(json.dumps(rows, indent=2))
        return
    id_width, where_width = (
        max(len(getattr(s, key)) for s in statements) for key in ("id", "where")
    )
    for s in statements:
        click.echo(f"{s.id:{id_width}}  {s.where:{where_width}}  {s.about}")
