"""Feeds the reader random cells, headers and files, and reports crashes and slow inputs.

Usage: python benchmarks/fuzz.py [SECONDS] [SEED]
"""

import random
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path

import pandas as pd

from auditpipe.errors import InputError
from auditpipe.settings import Settings
from auditpipe.sheets import draft_mapping, limits, read_review, words
from auditpipe.sheets.cells import read_cell
from auditpipe.sheets.fields import FIELDS, NUMBERS
from auditpipe.sheets.headers import concerns_adjustment, recognise
from auditpipe.sheets.spellings import WORDS

TESTS = Path(__file__).resolve().parents[1] / "tests"
SEEDS = [
    path.read_bytes()
    for path in sorted([*TESTS.glob("data/cases/*.*"), *TESTS.glob("sheets/workbooks/awkward.*")])
    if path.suffix != ".md"
]
NUMBER_PIECES = [
    *"0011599..,,·%%//()[]-–;<>~±* '\"\n\te^#=²†٣½\0\xa0",
    *("00", "000", "1e999", "1e-999", "95% CI", " to ", " of ", "n=", "NR", "Mar", "20/120", "0.9"),
]
WORD_PIECES = [*WORDS, *FIELDS, *" _.()%/,", "not", "for", "Rogan-Gladen", "Total", "yes", "95"]
PARSERS = [
    read_cell,
    lambda cell: read_cell(cell, interval=True),
    words.read_method,
    words.read_eligible,
    words.read_accuracy_source,
    recognise,
    concerns_adjustment,
]


def text(chance, pieces=None):
    pieces = pieces or chance.choice([NUMBER_PIECES, NUMBER_PIECES, WORD_PIECES])
    short = chance.choice(["", "", " "]).join(chance.choices(pieces, k=chance.randint(1, 7)))
    if chance.random() < 0.9:
        return short
    # Repetition with a wrong ending is what makes a regular expression blow up.
    length = chance.choice([190, 490, 5_000, limits.CELL_LENGTH.most - 1])
    return (short * (length // len(short) + 1))[:length] + "!"


def one_cell(chance):
    cell = text(chance)
    return cell, lambda: [parse(cell) for parse in PARSERS]


def one_sheet(chance):
    others = [name for name in FIELDS if not name.endswith(("prevalence", "study_id"))]
    headers = ["Prevalence (%)", *chance.sample(others, 9), "Lower", "95% CI", text(chance)]
    chance.shuffle(headers)
    # Words under the headers of numbers would be refused as a second header.
    pieces = [NUMBER_PIECES if name in NUMBERS else None for name in headers]
    rows = [[f"S{row}", *(text(chance, one) for one in pieces)] for row in range(100)]
    frame = pd.DataFrame(rows, columns=["Study ID", *headers])

    def check():
        assert len(read_review([frame], Settings()).table) == len(frame), "a row was lost"

    return headers, check


def one_file(chance):
    content = bytearray(chance.choice(SEEDS))
    for _ in range(chance.randint(1, 6)):
        at = chance.randrange(len(content))
        if content[:2] in (b"PK", b"\xd0\xcf"):
            content[at] = chance.randrange(256)
        else:
            content[at : at + chance.randint(0, 9)] = text(chance).encode()

    def check():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "sheet"
            path.write_bytes(content)
            read_review([path], Settings())
            draft_mapping(path)

    return bytes(content), check


def main(seconds=60, seed=1):
    warnings.simplefilter("error")
    chance, failures = random.Random(seed), Counter()
    for make in (one_cell, one_sheet, one_file):
        stop, runs, refused, slowest = time.monotonic() + seconds / 3, 0, 0, 0.0
        while time.monotonic() < stop:
            example, check = make(chance)
            start = time.process_time()
            try:
                check()
            except InputError:
                refused += 1
            except Exception as error:
                where = traceback.format_exception(error, limit=-3)
                failures[where[-2]] += 1
                if failures[where[-2]] == 1:
                    print(repr(example)[:600], *(line[:400] for line in where), sep="\n")
            runs, slowest = runs + 1, max(slowest, time.process_time() - start)
        print(f"{make.__name__}: {runs:,} inputs, {refused:,} refused, slowest {slowest:.3f} s")
    print(f"{failures.total()} failures")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
