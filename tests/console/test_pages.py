"""The console's files, as a browser gets them."""

import re
from pathlib import Path

from bxsim.exchange.control import console

FILES = [each for each in Path(console.__file__).parent.iterdir() if each.suffix in (".html", ".css", ".js")]


async def test_every_file_is_reached_from_the_page_with_no_token_and_a_strict_policy(venue):
    waiting, kinds = ["/"], {}
    for path in waiting:
        async with venue.http.get(path) as response:
            assert response.status == 200, path
            policy, text = response.headers["Content-Security-Policy"], await response.text()
        assert policy.startswith("default-src 'none'; script-src 'self';")
        assert "unsafe" not in policy
        assert venue.token not in text
        kinds[path] = response.content_type
        named = [f"/console/{name}" for name in re.findall(r'"(?:console|\.)/([\w.]+)"', text)]
        waiting += set(named) - set(waiting)
    types = {".css": "text/css", ".js": "text/javascript"}
    loaded = {f"/console/{each.name}": types[each.suffix] for each in FILES if each.suffix in types}
    assert kinds == {"/": "text/html", **loaded}


async def test_nothing_else_in_the_folder_is_served(venue):
    async with venue.http.get("/console/__init__.py") as response:
        assert response.status == 404


def test_no_file_names_an_outside_address():
    named = {
        address for each in FILES for address in re.findall(r"https?://[^\s'\"]+", each.read_text("utf-8"))
    }
    assert named == {"http://www.w3.org/2000/svg"}  # a namespace, which is never fetched
