"""Feeds the readers changed copies of good files, under caps on memory and time.

`python tests/fuzz.py READER FIRST_SEED COUNT` prints each seed whose input is neither read nor refused with a message.
"""

import random
import re
import resource
import shutil
import signal
import sys
import tempfile
import traceback
import warnings
from pathlib import Path

import lotraj
from lotraj.astro.catalog.propagation import propagate
from lotraj.astro.catalog.reader import read_catalog, read_opm
from lotraj.astro.catalog.records import RecordError
from lotraj.mission import from_document, to_document
from lotraj.mission.quantities import read_quantity
from lotraj.mission.units import DIMENSIONS
from lotraj.numerics.formula import FormulaError, parse, parse_relation
from lotraj.results.stored import verify_folder

TESTS = Path(__file__).parent
MEMORY_BYTES, PROCESSOR_SECONDS = 3 << 30, 20
NUMBERS = "0 -0 -1 1 0.5 2 90 180 1e-320 1e-12 1e12 1e308 1e999 nan inf 0.9999999999 " + "9" * 400
WORDS = NUMBERS + " null true free geo [] {} [[1]] {a:1} '' *a &a <<: !!set ? ( ) ^ , : \0 ² ٣ \ud800"
TOKEN = re.compile(r"[-+]?\d[\d.]*(?:e[-+]?\d+)?|[\w-]+|\S")


def mutated(text, rng):
    """Mostly a token at a time, so that the input gets past the parser."""
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        tokens, lines = list(TOKEN.finditer(text)), text.splitlines(keepends=True)
        if not tokens:
            break
        start, end = rng.choice(tokens).span()
        numbers = [token for token in tokens if token[0][-1].isdigit()] or tokens
        match rng.randrange(10):
            case 0 | 1 | 2 | 3:
                start, end = rng.choice(numbers).span()
                text = text[:start] + rng.choice(NUMBERS.split()) + text[end:]
            case 4 | 5:
                text = text[:start] + rng.choice(WORDS.split()) + text[end:]
            case 6:
                text = text[:start] + rng.choice(tokens)[0] + text[end:]
            case 7:
                text = text[:start] + text[start:end] * rng.choice([0, 0, 2, 3000]) + text[end:]
            case 8:
                lines[rng.randrange(len(lines))] = rng.choice(["", rng.choice(lines)])
                text = "".join(lines)
            case 9:
                text = text[:start]
    return text


def spoil(source, target, rng):
    target.write_bytes(mutated(source.read_text(encoding="utf-8"), rng).encode(errors="surrogatepass"))
    return target


def mission(rng, scratch):
    source = rng.choice(sorted((TESTS.parent / "missions").glob("*.yaml")))
    bare = scratch / "bare.yaml"
    bare.write_text(re.sub(r"(?m)^#.*\n", "", source.read_text(encoding="utf-8")), encoding="utf-8")
    document = to_document(lotraj.load(spoil(bare, scratch / "mission.yaml", rng)))
    try:
        from_document(document, "summary.json")
    except lotraj.InputError as error:
        raise AssertionError(f"a mission that was read cannot be read back: {error}") from None


def quantity(rng, scratch):
    text = mutated(rng.choice(["400 mN", "1.5e3 km/s", "25°", "3 h", "1 500 s", "398600.4 km3/s2"]), rng)
    try:
        value = read_quantity(text, rng.choice(DIMENSIONS))
    except ValueError:
        return
    assert abs(value) < float("inf")


def formula(rng, scratch):
    text = mutated(rng.choice(["5*exp(b) - 1/a", "sin(x)^2 * atan2(y, 2) + -3e2", "sqrt(x^2 + 1) <= 2**3"]), rng)
    try:
        parsed = (parse_relation if "<" in text else parse)(text)
    except FormulaError:
        return
    parsed.evaluate(dict.fromkeys(parsed.names, 0.5))


def catalogue(rng, scratch):
    source = rng.choice(sorted((TESTS / "catalogs").iterdir()))
    path = spoil(source, scratch / "catalogue", rng)
    if source.stem == "tug":
        read_opm(path)
        return
    for record in read_catalog(path).nearest(8e8).values():
        try:
            propagate(record, record.epoch)
        except RecordError:
            continue


def result(rng, scratch):
    folder = shutil.copytree(rng.choice(sorted((TESTS / "results").iterdir())), scratch / "result")
    path = folder / rng.choice(
        ["summary.json"] * 4 + ["trajectory.csv", "controls.csv", "costates.csv", "steering.npy"]
    )
    if path.suffix == ".npy":
        data = bytearray(path.read_bytes())
        data[rng.randrange(len(data))] = rng.randrange(256)
        path.write_bytes(data)
    else:
        spoil(path, path, rng)
    verify_folder(folder)


READERS = {reader.__name__: reader for reader in (mission, quantity, formula, catalogue, result)}


class Hang(BaseException):
    pass


def campaign(reader, seeds):
    def give_up(*_):
        raise Hang

    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    signal.signal(signal.SIGPROF, give_up)
    warnings.simplefilter("error", RuntimeWarning)
    for seed in seeds:
        signal.setitimer(signal.ITIMER_PROF, PROCESSOR_SECONDS)
        try:
            with tempfile.TemporaryDirectory() as scratch:
                reader(random.Random(seed), Path(scratch))
        except lotraj.LotrajError:
            pass
        except (Exception, Hang) as error:
            frames = traceback.extract_tb(error.__traceback__)
            place = next(frame for frame in reversed(frames) if "site-packages" not in frame.filename)
            print(f"seed {seed}: {Path(place.filename).name}:{place.lineno}: {error!r:.300}", flush=True)
    signal.setitimer(signal.ITIMER_PROF, 0)


if __name__ == "__main__":
    campaign(READERS[sys.argv[1]], range(int(sys.argv[2]), int(sys.argv[2]) + int(sys.argv[3])))
