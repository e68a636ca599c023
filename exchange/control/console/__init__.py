"""The web console: static files that call the control API. They hold no secret, so they need no token."""

from functools import partial
from pathlib import Path
from typing import Final

from aiohttp import web

_FOLDER: Final = Path(__file__).parent
_TYPES: Final = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_POLICY: Final = (
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "connect-src 'self'",
    "img-src data:",  # the tab's icon
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",  # with no policy allowed, the browser refuses text as markup
    "trusted-types 'none'",
)
_HEADERS: Final = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",  # so that an upgrade never mixes old modules with new
}


def add_pages(app: web.Application) -> None:
    """Serves the page at /, and what it loads under /console/."""
    app.router.add_get("/", partial(_send, _FOLDER / "index.html"))
    for file in _FOLDER.iterdir():
        if file.suffix in (".css", ".js"):
            app.router.add_get(f"/console/{file.name}", partial(_send, file))


async def _send(file: Path, _: web.Request) -> web.FileResponse:
    return web.FileResponse(
        file, headers={**_HEADERS, "Content-Type": f"{_TYPES[file.suffix]}; charset=utf-8"}
    )
