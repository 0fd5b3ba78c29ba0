"""`python -m rt.reference` rewrites the committed documents and the client's types."""

import json
from pathlib import Path

import click

import rt.http.app  # noqa: F401 (It finds the routes.)
from rt.reference import compatibility, documents, typescript
from rt.reference.documents import Documents

OPENAPI, ASYNCAPI = Path("docs/api/openapi.json"), Path("docs/api/asyncapi.json")
TYPES = Path("clients/typescript/src/generated.ts")


@click.command()
@click.option("--check", is_flag=True, help="Write nothing, and fail if a file is stale.")
@click.option("--allow-breaking", is_flag=True, help="Accept what is removed or narrowed.")
@click.option(
    "--root",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    default=Path(__file__).parents[2],
    help="The repository.",
)
def main(check: bool, allow_breaking: bool, root: Path) -> None:
    """Rewrite the API documents and the TypeScript types from the declarations."""
    current = documents.build()
    if not allow_breaking and (losses := compatibility.losses(_committed(root), current)):
        lines = "\n".join(f"  {loss}" for loss in losses)
        raise click.ClickException(f"This would break existing programs:\n{lines}")
    texts = {
        OPENAPI: documents.as_text(current.openapi),
        ASYNCAPI: documents.as_text(current.asyncapi),
        TYPES: typescript.render(current),
    }
    stale = [path for path, text in texts.items() if _read(root / path) != text]
    if check and stale:
        names = ", ".join(map(str, stale))
        raise click.ClickException(f"Stale: {names}. Run python -m rt.reference.")
    for path in stale:
        (root / path).write_text(texts[path], encoding="utf-8")
        click.echo(f"Wrote {path}")


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8") if path.exists() else ""


def _committed(root: Path) -> Documents:
    try:
        return Documents(*(json.loads(_read(root / path)) for path in (OPENAPI, ASYNCAPI)))
    except ValueError:
        message = f"{OPENAPI} or {ASYNCAPI} is missing or not JSON. Restore both from git."
        raise click.ClickException(message) from None


if __name__ == "__main__":
    main()
