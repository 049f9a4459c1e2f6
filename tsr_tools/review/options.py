"""The options of both commands that show a page."""

from typing import Annotated

import typer

Port = Annotated[int, typer.Option(min=0, max=65535, help="Of the page; 0 takes a free one.")]
Browser = Annotated[bool, typer.Option(help="Open the page in a browser.")]
