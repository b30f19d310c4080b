"""Speed and memory against their targets, beside R. `make bench` runs it."""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
import pyarrow.csv
import pyarrow.feather
import pyarrow.parquet

from benchmarks import synthetic_sheets as sheets
from benchmarks.exact_tests import accepts
from benchmarks.processes import Command, Cost, side_by_side

ROOT = Path(__file__).resolve().parents[1]
PEERS = ROOT / "benchmarks/peers"
AUDITPIPE = [sys.executable, "-m", "auditpipe"]
TABLES = ["--formats", "csv,parquet,json"]
CORRECTED = ["corrected_prevalence", "corrected_lower", "corrected_upper"]
PARTS = ("million", "scaling", "serotracker", "bayes", "exact", "start")


class Bench:
    def __init__(self, folder: Path, options: argparse.Namespace) -> None:
        self.folder, self.options, self.has_r = folder, options, _has_r()

    def million(self) -> None:
        print(f"\n{self.options.rows:,} rows: CSV in; CSV, Parquet and JSON out")
        sheet = self._save(sheets.studies(self.options.rows), "million")
        ours = self._ours(sheet, *TABLES)
        side_by_side([ours], 1)
        floor = [sys.executable, PEERS / "floor.py", sheet, self._ready_tables(), self.folder / "f"]
        costs = self._time(ours, floor, *self._in_r("audit.R", sheet, "wilson"))
        print(f"  auditpipe {costs[0]}; reading and writing alone {costs[1]}")
        _judge("time over reading and writing alone", costs[0].seconds / costs[1].seconds, most=3)
        _judge("peak memory, GB", costs[0].gigabytes, most=2.5)
        if self.has_r:
            self._against_r(costs[0], costs[2], least=5)
            # epiR alters Wilson's limits at one positive or one negative.
            self._agree(CORRECTED, 1e-8, "1 < positives < tested - 1")

    def scaling(self) -> None:
        few = self.options.rows // 200
        print(f"\n{few:,} and {10 * few:,} rows, every output")
        for kind in ("clean", "messy"):
            paths = [self._save(sheets.studies(n), f"{kind}-{n}") for n in (few, 10 * few)]
            if kind == "messy":
                for path in paths:
                    sheets.write_messy(pd.read_csv(path), path)
            small, large = self._time(*map(self._ours, paths))
            print(f"  {kind}: {small}; ten times the rows {large}")
            _judge("time ratio", large.seconds / small.seconds, most=10)
            _judge("memory ratio", large.gigabytes / small.gigabytes, most=10)

    def serotracker(self) -> None:
        print("\nThe SeroTracker sheet: every output and figure, against R's tables")
        sheet = self.options.serotracker
        if not sheet.is_file():
            print('  Not run. Name the export with ARGS="--serotracker FILE".')
            return
        ours = self._ours(sheet, *TABLES), self._ours(sheet)
        costs = self._time(*ours, *self._in_r("audit.R", sheet, "wilson"))
        print(f"  auditpipe {costs[1]}; its tables alone {costs[0]}")
        if self.has_r:
            self._against_r(costs[1], costs[2], least=1)
            # Our limits keep a survey's design effect, which epiR does not know of.
            self._agree(["expected_bias", "corrected_prevalence"], 1e-10)

    def bayes(self) -> None:
        print("\nBayes with uncertain accuracy: the time that each further study adds")
        one, some, many = (self._save(sheets.validated(n), f"bayes-{n}") for n in (1, 21, 2000))
        ours = [self._ours(sheet, "--estimator", "bayes", *TABLES) for sheet in (one, many)]
        costs = self._time(*ours, *self._in_r("bayes.R", one), *self._in_r("bayes.R", some))
        each = (costs[1].seconds - costs[0].seconds) / 1999
        print(f"  auditpipe {1000 * each:.2f} ms a study (1 study {costs[0]}; 2,000 {costs[1]})")
        if self.has_r:
            jags = (costs[3].seconds - costs[2].seconds) / 20
            print(f"  truePrev {1000 * jags:.0f} ms a study (1 study {costs[2]}; 21 {costs[3]})")
            _judge("times faster than truePrev", jags / each, least=30)
            # The allowance is for the Monte Carlo error of JAGS.
            self._agree(["corrected_prevalence"], 5e-3)
        reference = ROOT / "tests/data/reference/uncertain_accuracy.csv"
        side_by_side([self._ours(reference, "--estimator", "bayes", *TABLES)], 1)
        found = pd.read_csv(self.folder / "ours/audit.csv")
        expected = found[["bayes_median", "bayes_lower", "bayes_upper"]].to_numpy()
        error = abs(found[CORRECTED].to_numpy() - expected).max()
        _judge("largest error against dense quadrature", error, most=2e-4)

    def exact(self) -> None:
        sheet = self._save(sheets.assessable(self.options.rows // 1000, 100_000), "exact")
        for method in ("blaker", "sterne"):
            print(f"\n{method.title()}: {self.options.rows // 1000:,} rows, up to 100,000 tested")
            ours = self._ours(sheet, "--interval", method, *TABLES)
            costs = self._time(ours, *self._in_r("audit.R", sheet, method))
            print(f"  auditpipe {costs[0]}")
            if self.has_r:
                self._against_r(costs[0], costs[1], least=1)
                # epiR searches for these limits in coarse steps.
                self._agree(CORRECTED, 3e-4, f"index not in {self._missed_by_r(method, 3e-4)}")

    def start(self) -> None:
        for option in ("--help", "--version"):
            (cost,) = self._time([*AUDITPIPE, option])
            print(f"\n{option}: {cost}")
            traced = [sys.executable, "-X", "importtime", *AUDITPIPE[1:], option]
            log = subprocess.run(traced, capture_output=True, text=True, check=True).stderr
            heavy = {"pandas", "pandera", "scipy", "matplotlib"} & set(log.split())
            _judge("heavy libraries imported", len(heavy), most=0)

    def _save(self, sheet: pd.DataFrame, name: str) -> Path:
        sheet.to_csv(self.folder / f"{name}.csv", index=False)
        return self.folder / f"{name}.csv"

    def _ours(self, sheet: Path, *options: str) -> Command:
        return [*AUDITPIPE, "audit", sheet, "--out", self.folder / "ours", *options]

    def _in_r(self, script: str, sheet: Path, *options: str) -> list[Command]:
        return [["Rscript", PEERS / script, sheet, self.folder / "r", *options]] * self.has_r

    def _time(self, *commands: Command) -> list[Cost]:
        return side_by_side(commands, self.options.repeats)

    def _ready_tables(self) -> Path:
        ours, ready = self.folder / "ours", self.folder / "ready"
        ready.mkdir()
        for path in ours.glob("*.csv"):
            table = (
                pyarrow.parquet.read_table(ours / "audit.parquet")
                if path.stem == "audit"
                else pyarrow.csv.read_csv(path)
            )
            pyarrow.feather.write_feather(table, ready / f"{path.stem}.arrow", "uncompressed")
        return ready

    def _against_r(self, ours: Cost, theirs: Cost, least: float) -> None:
        print(f"  R {theirs}")
        _judge("times faster than R", theirs.seconds / ours.seconds, least=least)

    def _results(self) -> list[pd.DataFrame]:
        return [
            pd.read_csv(self.folder / side / "audit.csv", engine="pyarrow")
            for side in ("ours", "r")
        ]

    def _missed_by_r(self, method: str, within: float) -> list[int]:
        """Rows where the test itself accepts a proportion well outside epiR's limits."""
        ours, theirs = self._results()
        missed = []
        for limit, outward in (("corrected_lower", -1), ("corrected_upper", 1)):
            for row in ours[outward * (ours[limit] - theirs[limit]) > within].itertuples():
                prevalence = getattr(row, limit) - outward * 1e-9
                share = prevalence * row.sensitivity + (1 - prevalence) * (1 - row.specificity)
                if accepts(method, row.positives, row.tested, share):
                    missed.append(row.Index)
        print(f"  rows where epiR leaves out an accepted proportion: {len(missed)}")
        return missed

    def _agree(self, columns: list[str], within: float, rows: str = "tested > 0") -> None:
        ours, theirs = self._results()
        ours = ours.head(len(theirs))
        if "status" in theirs and not (ours["status"] == theirs["status"]).all():
            sys.exit("auditpipe and R give different verdicts.")
        compared = ours.query(f"expected_bias == expected_bias and {rows}").index
        gaps = abs(
            ours.loc[compared, columns].to_numpy() - theirs.loc[compared, columns].to_numpy()
        )
        print(f"  largest difference from R on {len(compared):,} rows: {gaps.max():.1e}")
        if not gaps.max() <= within:
            sys.exit(f"auditpipe and R differ by more than {within}.")


def _judge(
    what: str, value: float, *, least: float | None = None, most: float | None = None
) -> None:
    met = value >= least if least is not None else value <= most
    target = f"at least {least}" if least is not None else f"at most {most}"
    print(f"  {what}: {value:.3g} (target: {target}) {'met' if met else 'MISSED'}", flush=True)


def _has_r() -> bool:
    check = ["Rscript", "-e", "library(readr); library(epiR); library(prevalence)"]
    if shutil.which("Rscript") and not subprocess.run(check, capture_output=True).returncode:
        return True
    print("To compare with R: apt-get install r-cran-epir r-cran-readr r-cran-prevalence jags")
    return False


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, nargs="+", default=PARTS)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--rows", type=int, default=1_000_000, help="scales all synthetic sheets")
    export = ROOT.parent / "shared/real/serotracker_2021-12.csv"
    parser.add_argument("--serotracker", type=Path, default=export, help="SeroTracker's export")
    options = parser.parse_args()
    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, "
        f"Python {platform.python_version()}; medians of {options.repeats} whole processes"
    )
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), options)
        for part in options.only:
            getattr(bench, part)()


if __name__ == "__main__":
    main()
