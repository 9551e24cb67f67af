"""The catalogue readers, on three invented objects in every format, and SGP4 against its published test run."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from lotraj.astro.catalog import reader
from lotraj.astro.catalog.propagation import propagate, staleness
from lotraj.astro.catalog.reader import read_catalog
from lotraj.astro.catalog.records import MeanElements
from lotraj.astro.frames import teme_to_gcrf
from lotraj.astro.timescales import parse_date
from lotraj.errors import InputError

FOLDER = Path(__file__).parent / "catalogs"
FORMATS = ["tle", "kvn", "xml", "json", "csv"]
DRIFTER = MeanElements("DRIFTER", 90001, parse_date("2026-04-27T06:00"), 1.00312, 0.0006, 4.8, 70.4, 193, 176.8, 0)
LOW = MeanElements(
    "LOW & FAST [DEB]", 182345, parse_date("2026-04-29T12:00"), 14.5, 0.0012, 98.2, 10.5, 45, 315.25, -1.2345e-4
)
ROCKET = MeanElements("ROCKET BODY", 777, parse_date("2026-04-28T18:00"), 2.25, 0.72, 7, 200, 178, 12.5, 5e-4)
# Two of the verification cases of Vallado, Crawford, Hujsak and Kelso, AIAA 2006-6753.
VANGUARD = """1 00005U 58002B   00179.78495062  .00000023  00000-0  28098-4 0  4753
2 00005  34.2682 348.7242 1859667 331.7664  19.3264 10.82419157413667"""
REENTERING = """1 28872U 05037B   05333.02012661  .25992681  00000-0  24476-3 0  1534
2 28872  96.4736 157.9986 0303955 244.0492 110.6523 16.46015938 10708"""


def sample(suffix):
    return (FOLDER / f"three.{suffix}").read_text()


def elements(catalog):
    return [replace(record, tle=None) for record in catalog.records]


@pytest.fixture
def read(tmp_path):
    def write_and_read(text, encoding="utf-8"):
        (tmp_path / "catalog").write_bytes(text.encode(encoding))
        return read_catalog(tmp_path / "catalog")

    return write_and_read


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r")])
def test_every_format_gives_the_same_elements(suffix, encoding, line_end, read):
    catalog = read(sample(suffix).replace("\n", line_end), encoding)
    assert (elements(catalog), catalog.broken) == ([DRIFTER, LOW, ROCKET], ())


@pytest.mark.parametrize(
    "text",
    [
        sample("tle").replace("00777", "  777").replace("DRIFTER", "Our objects\n# as of May\n\n0 DRIFTER   "),
        sample("csv").replace("ROCKET BODY", "ROCKET\0BODY"),
        sample("kvn").replace("2026-04-27T06:00:00.000000", "2026-117T06:00:00Z").replace("0.0005", ".5D-3"),
        sample("xml").replace("<omm", "<!-- <omm> --><n:omm").replace("</omm", "</n:omm").replace("\n", ""),
        json.dumps([{key: str(value) for key, value in row.items()} for row in json.loads(sample("json"))], indent=1),
        json.dumps({"count": 3, "data": json.loads(sample("json"))}),
        "\n".join(map(json.dumps, json.loads(sample("json")))),
        "sep=;\nOur objects\n" + sample("csv").replace(",", ";").replace(".", ",") + ";;;\n",
    ],
)
def test_other_spellings(text, read):
    catalog = read(text)
    assert (elements(catalog), catalog.broken) == ([DRIFTER, LOW, ROCKET], ())


def test_two_line_sets_have_no_names(read):
    text = "\n".join(line for line in sample("tle").splitlines() if line[0] in "12")
    assert [record.label for record in read(text).records] == ["NORAD 90001", "NORAD 182345", "NORAD 777"]


def test_an_omm_honours_its_time_system(read):
    assert read(sample("kvn").replace("UTC", "TAI")).records[0].epoch == DRIFTER.epoch - 37


@pytest.mark.parametrize(
    ("suffix", "good", "bad", "line", "says"),
    [
        ("tle", "98.2000", "98.3000", 6, "checksum 0, but its digits give 1"),
        ("tle", " 98.2000", "98.2000", 6, "68 characters"),
        ("tle", " 98.2000", "198.1000", 6, "INCLINATION 198.1 is outside"),
        ("tle", "98.2000", "98.2OOO", 6, "columns 9 to 16"),
        ("tle", "2 J2345", "2 J2354", 6, "not one catalogue number"),
        ("tle", "-3 0  9995", "-3 4  9999", 5, "SGP4-XP"),
        ("tle", "2 J2345", "# J2345", 5, "no line 2"),
        ("tle", "1 J2345", "# J2345", 6, "no line 1"),
        ("kvn", "= 14.5", "= 14,5", 27, "not a number"),
        ("kvn", "14.5 [rev/day]", "14.5 [rad/s]", 27, "'rad/s'"),
        ("kvn", "= 14.5", "14.5", 27, "not `KEYWORD = value`"),
        ("kvn", "BSTAR = -", "BTSAR = -", 19, "BSTAR is missing"),
        ("kvn", "BSTAR = -", "BSTAR = 0\nBSTAR = -", 36, "given twice"),
        ("kvn", "SGP4\nEPOCH = 2026-04-29", "DSST\nEPOCH = 2026-04-29", 25, "MEAN_ELEMENT_THEORY is 'DSST'"),
        ("kvn", "0\nNORAD_CAT_ID = 182345", "4\nNORAD_CAT_ID = 182345", 33, "SGP4-XP"),
        ("kvn", "DEB]\nCENTER_NAME = EARTH", "DEB]\nCENTER_NAME = MOON", 22, "need EARTH"),
        ("xml", "14.5</MEAN_MOTION>", "14.5</MEAN>", 39, "mismatched tag"),
        ("xml", ">0.0012<", ">1.0012<", 40, "ECCENTRICITY 1.0012 is outside"),
        ("json", "14.5", "14.5.", 3, "not valid JSON"),
        ("json", "14.5", "NaN", 3, "not a number"),
        ("json", "14.5", "null", 3, "MEAN_MOTION is missing"),
        ("json", "14.5", '14.5, "REF_FRAME": "GCRF"', 3, "need TEME"),
        ("json", "14.5", '14.5, "TIME_SYSTEM": "MET"', 3, "'MET' is not supported"),
        ("json", '{"OBJECT_NAME": "LOW', '"OBJECT_NAME": "LOW', 3, "a { is missing"),
        ("csv", "14.5,", "", 3, "9 cells"),
        ("csv", "2026-04-29T12:00:00.000000", "2026-04-29 12:00", 3, "no seconds"),
        ("csv", "2026-04-29T12:00:00.000000", "29/04/2026 12:00:00", 3, "year first"),
    ],
)
def test_a_broken_record_names_its_line_and_spoils_no_other(suffix, good, bad, line, says, read):
    catalog = read(sample(suffix).replace(good, bad))
    (broken,) = catalog.broken
    assert elements(catalog) == [DRIFTER, ROCKET]
    assert (broken.line, broken.norad) == (line, 182345)
    assert says in broken.reason


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_file_cut_short_keeps_its_whole_records(suffix, read):
    catalog = read(sample(suffix).rpartition("178")[0])
    assert (elements(catalog), len(catalog.broken)) == ([DRIFTER, LOW], 1)


def test_a_broken_first_record_does_not_hide_the_format(read):
    catalog = read(sample("json").replace('{"OBJECT_NAME"', "{OBJECT_NAME", 1))
    assert (elements(catalog), catalog.broken[0].norad) == ([LOW, ROCKET], 90001)


@pytest.mark.parametrize("definition", ['"14.5"', 'SYSTEM "motion.txt"'])
def test_xml_entities_are_not_expanded(definition, read, tmp_path, monkeypatch):
    (tmp_path / "motion.txt").write_text("14.5")
    monkeypatch.chdir(tmp_path)
    text = sample("xml").replace("<ndm>", f"<!DOCTYPE ndm [<!ENTITY n {definition}>]><ndm>").replace(">14.5<", ">&n;<")
    catalog = read(text)
    assert elements(catalog) == [DRIFTER, ROCKET]
    assert "not expanded" in catalog.broken[0].reason


@pytest.mark.parametrize(
    ("limit", "value", "says"),
    [("MAX_FILE_BYTES", 100, "larger than"), ("MAX_RECORDS", 1, "limit of 1 records"), ("MAX_BROKEN", 0, "are broken")],
)
def test_limits(limit, value, says, read, monkeypatch):
    monkeypatch.setattr(reader, limit, value)
    with pytest.raises(InputError, match=says):
        read(sample("csv").replace("14.5", "x"))


@pytest.mark.parametrize(("text", "says"), [("", "no TLE"), ("<html>404</html>", "no TLE"), ("PK\3\4\0", "not a text")])
def test_other_files_are_refused(text, says, read):
    with pytest.raises(InputError, match=says):
        read(text)


def test_of_several_sets_the_nearest_in_time_is_taken(read):
    catalog = read(sample("csv") + sample("csv").replace("2026-04", "2026-03"))
    assert catalog.nearest(parse_date("2026-04-20"))[777] == ROCKET
    assert catalog.nearest(parse_date("2026-04-01"))[777].epoch == ROCKET.epoch - 31 * 86400


def test_sgp4_against_its_published_verification(read):
    (record,) = read(VANGUARD).records
    instant = record.epoch + 720 * 60
    position, velocity = (teme_to_gcrf(instant).T @ vector for vector in propagate(record, instant))
    assert position == pytest.approx([-7134.59340119, 6531.68641334, 3260.27186483], abs=1e-6)
    assert velocity == pytest.approx([-4.113793027, -2.911922039, -2.557327851], abs=1e-8)


def test_a_reentering_object_is_refused(read):
    (record,) = read(REENTERING).records
    with pytest.raises(InputError, match=r"NORAD 28872 .* it has decayed"):
        propagate(record, record.epoch + 3600)


@pytest.mark.parametrize("days", [100, 1000, 10_000])
def test_a_decayed_object_does_not_come_back(days):
    with pytest.raises(InputError, match="SGP4 cannot take"):
        propagate(replace(LOW, mean_motion_rev_day=16.0, bstar=2e-3), LOW.epoch + days * 86400)


def test_low_orbits_go_stale_sooner():
    assert staleness(DRIFTER, DRIFTER.epoch + 13 * 86400) is None
    assert "15.0 days after the epoch" in staleness(DRIFTER, DRIFTER.epoch - 15 * 86400)
    assert "4.0 days before the epoch" in staleness(LOW, LOW.epoch + 4 * 86400)
