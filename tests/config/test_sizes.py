"""A small file must not take a great deal of memory to read."""

import tracemalloc

import pytest

from bxsim.exchange.config import ConfigError, load_config, toml
from tests.support import small_venue

LONG = "a" + ".a" * 50_000
PARTS = "line 2: a key or a table's name may have at most 16 parts between dots"
WORD = "line 2: a key or a number may have at most 10,000 characters"
TEXTS = {
    "key": (f"{LONG} = 1", PARTS),
    "key with no value": (LONG, PARTS),
    "quoted parts": ("'a'" + ' . "b.\\""\t.\'\'' * 20_000 + " = 1", PARTS),
    "table": (f"[{LONG}]", PARTS),
    "list of tables": (f"[[{LONG}]]", PARTS),
    "inline table": (f"x = [{{ y = '#', {LONG} = 1 }}]", PARTS),
    "after a string": (f'x = {{ y = """\\""""", {LONG} = 1 }}', PARTS),
    "bare key": ("a" * 500_000 + " = 1", WORD),
    "number": ("x = 1." + "1" * 500_000, WORD),
    "long string": ("x = '''\n'''\ny = \"" + "a" * 500_000 + '"', "line 2: x: unknown key"),
    "nested lists": ("x = " + "[" * 50_000, "nested too deeply"),
    "nested tables": ("x = " + "{a=" * 20_000, "nested too deeply"),
}


@pytest.mark.parametrize("name", TEXTS)
def test_it_is_refused_in_little_memory(tmp_path, name):
    text, refusal = TEXTS[name]
    (tmp_path / "venue.toml").write_text(f"# a config\n{text}\n")
    tracemalloc.start()
    try:
        with pytest.raises(ConfigError, match=refusal):
            load_config(tmp_path / "venue.toml")
        assert tracemalloc.get_traced_memory()[1] < 80 << 20  # 64 MiB of it is the buffer for the file
    finally:
        tracemalloc.stop()


def test_many_dotted_keys_are_refused(monkeypatch):
    monkeypatch.setattr(toml, "_MAX_KEY_DOTS", 5)
    with pytest.raises(ConfigError, match="line 3: the keys of a file may have at most 5 dots in all"):
        toml.parse("a.b.c = 1.5\n[d.e.f]\ng.h.i = 1", "venue.toml")


def test_dots_in_comments_and_strings_are_no_keys(tmp_path):
    strings = f'a = \'{LONG}\'\nb = "{LONG}"\nc = \'\'\'\n{LONG}\'\'\'\nd = """\n"{LONG}""" # {LONG}'
    assert toml.parse(strings, "venue.toml") == {"a": LONG, "b": LONG, "c": LONG, "d": f'"{LONG}'}


def test_a_row_of_very_many_cells_is_refused(tmp_path):
    (tmp_path / "classes.csv").write_text("symbol,price\nDEF,100" + "," * 2_000_000)
    (tmp_path / "venue.toml").write_text(small_venue.toml(venue={"classes_csv": "classes.csv"}))
    with pytest.raises(ConfigError, match="line 2: a row may have at most 1,000,000 characters"):
        load_config(tmp_path / "venue.toml")
