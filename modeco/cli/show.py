"""`modeco show`."""

from pathlib import Path

import click


@click.command()
@click.argument("folders", nargs=-1, required=True, type=Path, metavar="RUN...")
@click.option("--no-open", is_flag=True, help="Write the page, but do not open it.")
@click.option(
    "--out", type=Path, metavar="DIR", help="The folder to write the page to.  [default: the first RUN]"
)
def show(folders: tuple[Path, ...], no_open: bool, out: Path | None) -> None:
    """Explore the fronts of runs in a browser.

    The page is one file, front.html, which works offline.
    """
    from modeco.report.explorer.page import open_page, write_page

    path = write_page(folders, out or folders[0])
    click.echo(f"Saved as {click.format_filename(path)}")
    if not no_open:
        open_page(path)
