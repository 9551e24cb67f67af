"""Files as people really type and save them, and files that are no mission at all."""

import os
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lotraj.errors import InputError
from lotraj.mission import from_document, load, to_document

ROOT = Path(__file__).parent.parent
CLEAN = replace(load(ROOT / "missions/heo25-time.yaml"), name="m")
TYPED = (ROOT / "tests/missions/heo25-as-typed.yaml").read_text(encoding="utf-8")
ALIAS_BOMB = "a: &a [x, x]\n" + "".join(
    f"{n + 'a'}: &{n + 'a'} [*{n}, *{n}, *{n}, *{n}]\n" for n in ("a" * k for k in range(1, 14))
)


def load_bytes(folder, data):
    (folder / "m.yaml").write_bytes(data)
    return load(folder / "m.yaml")


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_any_encoding_reads_like_the_clean_file(encoding, line_end, tmp_path):
    assert load_bytes(tmp_path, TYPED.replace("\n", line_end).encode(encoding)) == CLEAN


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        (" ", "\xa0"),
        ("  ", "\t"),
        (": ", ":\t"),
        ("\n", " \t\n"),
        ("-160", "−160"),
        ("mass", "\u200bMASS"),
        ("Time", "“time”"),
        ("Time", "Ｔｉｍｅ\n```"),
        ("---", "```yaml"),
        ("Time\n", "time\n---\n"),
        ("Time\n", "time\nsolver:\n# model: averaged\n\x1a"),
        ("  radius: 42164000 m", "  <<: {radius: 42164, i: 7}\n  i: &zero 0\n  raan: *zero"),
    ],
)
def test_typing_habits_read_like_the_clean_file(clean, typed, tmp_path):
    assert load_bytes(tmp_path, TYPED.replace(clean, typed).encode()) == CLEAN


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("", "is empty"),
        ("- a\n- b", "holds a list"),
        ("PK\3\4\0\0some archive", "not a text file"),
        ("a: 1\nb: \x07", "line 2: .*U\\+0007"),
        ("a:\n  b: 1\n\tc: 2", "line 3: indented with a tab"),
        ("a: 1\nb: {c: 1\nd: 2", "line 2: .*Close the bracket"),
        ("a: 1\nfunctional:time\nd: 2", "line 2: .*space after the colon"),
        ("a: 1\n---\nb: 2", "line 3: a second YAML document"),
        ("a: !!python/name:print", "tag"),
        ("a: &a [*a]", "no complete anchor"),
        ('a: "\\UFFFFFFFF"', "out of range"),
        pytest.param("a: " + "[" * 5000, "limit of 16 levels", id="deep"),
        pytest.param(ALIAS_BOMB, "limit of 10000 values", id="aliases"),
        pytest.param("#" * 200_000, "limit of 128 KiB", id="large"),
    ],
)
def test_what_is_no_mission_gets_one_message(text, says, tmp_path):
    with pytest.raises(InputError, match=says) as caught:
        load_bytes(tmp_path, text.encode())
    assert str(caught.value).startswith(str(tmp_path / "m.yaml"))


def test_a_path_that_is_no_file(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        load(tmp_path / "absent.yaml")
    with pytest.raises(InputError, match=r"folder|cannot be read"):
        load(tmp_path)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_that_nobody_writes_to_is_given_up(tmp_path, monkeypatch):
    monkeypatch.setattr("lotraj.mission.text.MAX_PIPE_WAIT_S", 0.05)
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="did not end"):
        load(tmp_path / "pipe")
    (tmp_path / "pipe").write_bytes(b"")


SLIPS = [*"{}[],:-#&*!?|>'\"%\n\t 0e.", "", "free", "null", ": ", "\n  ", "<<: ", "e9", "{a: 1}", "[1, 2, 3]"]


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(
    st.sampled_from(["heo25-power", "earth-mars", "smart1"]),
    st.lists(st.tuples(st.integers(80, 450), st.integers(0, 8), st.sampled_from(SLIPS)), min_size=1, max_size=3),
)
def test_any_slip_gives_a_mission_or_an_input_error(tmp_path_factory, name, slips):
    text = (ROOT / f"missions/{name}.yaml").read_text()
    for start, length, typed in slips:
        text = text[:start] + typed + text[start + length :]
    try:
        mission = load_bytes(tmp_path_factory.getbasetemp(), text.encode())
    except InputError as error:
        assert "m.yaml" in str(error)
    else:
        assert from_document(to_document(mission), "document") == mission
