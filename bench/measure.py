#!/usr/bin/env python3
"""Time mb on synthetic repositories, each figure beside its yardstick from the same run."""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

FLOOR = ["clang++-19", "-std=c++20", "-w", "-Iinclude", "-fsyntax-only", "build/floor.cpp"]
PARTS = ["flat", "deep", "app", "large"]
DIFFERS = 3


@dataclass
class Timing:
    seconds: float
    cpu_seconds: float
    peak_mib: float


class Repository:
    def __init__(self, root: Path, mb: Path, options: list[str]) -> None:
        self.root = root
        self.mb = str(mb)
        self.edits = 0
        subprocess.run([sys.executable, Path(__file__).parent / "make-repo", root, *options], check=True)
        self.run(["git", "init", "-q"])
        self.run(["git", "add", "-A"])

    def run(self, command: list[str], exit_code: int = 0) -> Timing:
        """The CPU time includes that of children, and the peak is that of the largest process."""
        with tempfile.TemporaryFile() as output:
            start = time.perf_counter()
            child = subprocess.Popen(command, cwd=self.root, stdout=output, stderr=output)
            _, status, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - start
            if os.waitstatus_to_exitcode(status) != exit_code:
                output.seek(0)
                sys.exit(f"{' '.join(command)} did not exit with {exit_code}:\n{output.read().decode()}")
        return Timing(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)

    def time(self, command: list[str], runs: int, before: Callable[[], None] = lambda: None,
             exit_code: int = 0) -> Timing:
        timings = []
        for _ in range(runs):
            before()
            timings.append(self.run(command, exit_code))
        return Timing(statistics.median(t.seconds for t in timings),
                      statistics.median(t.cpu_seconds for t in timings), max(t.peak_mib for t in timings))

    def forget(self) -> None:
        for folder in (".mb", "drizzle/out"):
            shutil.rmtree(self.root / folder, ignore_errors=True)

    def edit_header(self) -> None:
        """Each time the next in a chain of five, so the median edit reaches three headers."""
        self.edits += 1
        header = self.root / f"include/model/part{self.edits % 5}.hpp"
        field = f"  std::optional<double> added{self.edits};\n"
        header.write_text(header.read_text().replace("  double score;\n", f"  double score;\n{field}", 1))

    def edit_source(self) -> None:
        self.edits += 1
        with (self.root / "src/target3/unit3.cpp").open("a") as source:
            source.write(f"int added{self.edits}() {{ return 0; }}\n")

    def edit_central_header(self) -> None:
        """Every marked header of the app shape includes it."""
        self.edits += 1
        with (self.root / "include/app/core.hpp").open("a") as header:
            header.write(f"namespace app {{ APP_API int added{self.edits}(); }}\n")

    def settled_status(self) -> Timing:
        self.run(["git", "add", "-A"])
        # Git and mb both read again a file that is too new for its time stamp to be trusted.
        time.sleep(1)
        return self.time(["git", "status"], 11)

    def cold(self, runs: int) -> Timing:
        timing = self.time([self.mb, "generate"], runs, self.forget)
        if not (self.root / ".mb/supabase/schema.json").exists():
            sys.exit("mb generate found no records")
        return timing


def row(shape: str, run: str, timing: Timing, ratio: str) -> None:
    cells = [shape, run, f"{timing.seconds * 1000:.0f} ms", ratio, f"{timing.peak_mib:.0f} MiB"]
    print(f"| {' | '.join(cells)} |", flush=True)


def measure_edits(shape: str, repository: Repository) -> None:
    floor = repository.time(FLOOR, 3)
    row(shape, "F: Clang parses the marked files once", floor, "1 F")

    def report(run: str, timing: Timing, note: str = "") -> None:
        row(shape, run, timing, f"{timing.seconds / floor.seconds:.2f} F{note}")

    mb = repository.mb
    report("`generate`, no cache", repository.cold(3))
    report("`generate` after one model header is edited",
           repository.time([mb, "generate"], 5, repository.edit_header))
    report("`check` after a source with no records is edited",
           repository.time([mb, "check"], 11, repository.edit_source))
    status = repository.settled_status()
    for command in (["check"], ["check", "--staged"]):
        timing = repository.time([mb, *command], 11)
        report(f"`{' '.join(command)}`, nothing changed", timing,
               f"; {timing.seconds / status.seconds:.1f} × `git status`")


def measure_application(repository: Repository) -> None:
    """In CPU time, which more cores do not shorten."""
    def report(run: str, timing: Timing, ratio: str) -> None:
        row("app, CPU time", run, replace(timing, seconds=timing.cpu_seconds), ratio)

    def compare(run: str, timing: Timing, yardstick: Timing, unit: str, limit: float) -> None:
        ratio = timing.cpu_seconds / yardstick.cpu_seconds
        report(run, timing, f"{ratio:.2f} {unit}; {'within' if ratio <= limit else 'OVER'} {limit:g}")

    floor = repository.time([*FLOOR, "@build/floor.rsp"], 3)
    report("F: Clang parses the marked files once", floor, "1 F")
    check = [repository.mb, "check"]
    compare("`generate`, no cache", repository.cold(3), floor, "F", 3)
    compare("`check` after a marked header is edited",
            repository.time(check, 5, repository.edit_header, DIFFERS), floor, "F", 1.5)
    repository.run([repository.mb, "generate"])
    compare("`check` after a central unmarked header is edited",
            repository.time(check, 5, repository.edit_central_header), floor, "F", 3)
    status = repository.settled_status()
    compare("`check`, nothing changed", repository.time(check, 11), status, "× `git status`", 3)


def measure_entries(repository: Repository, node_modules: Path) -> None:
    repository.run([repository.mb, "scan", "-o", "build/entries.ndjson"])
    (repository.root / "drizzle/node_modules").symlink_to(node_modules)
    drizzle = repository.time(
        ["env", "-C", "drizzle", "node_modules/.bin/drizzle-kit", "generate", "--dialect", "postgresql",
         "--schema", "schema.ts", "--out", "out"], 3, repository.forget)
    if not list((repository.root / "drizzle/out").glob("*.sql")):
        sys.exit("drizzle-kit wrote no migration")
    row("flat", "`drizzle-kit generate` on the same tables", drizzle, "1 D")
    timing = repository.time(
        [repository.mb, "generate", "--entries", "build/entries.ndjson"], 11, repository.forget)
    row("flat", "`generate --entries`", timing, f"{timing.seconds / drizzle.seconds:.3f} D")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mb", type=Path, required=True)
    parser.add_argument("--node-modules", type=Path, required=True, help="where drizzle-kit is installed")
    parser.add_argument("parts", nargs="*", metavar="PART",
                        help=f"some of {', '.join(PARTS)}; by default all")
    args = parser.parse_args()
    parts = args.parts or PARTS
    if not set(parts) <= set(PARTS):
        parser.error(f"a PART is one of {', '.join(PARTS)}")
    mb = args.mb.resolve()

    print("| Shape | Run | Median | Ratio | Largest process |\n| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory(prefix="mb-bench-") as folder:
        scratch = Path(folder)
        if "flat" in parts:
            flat = Repository(scratch / "flat", mb, [])
            measure_entries(flat, args.node_modules.resolve())
            measure_edits("flat", flat)
        if "deep" in parts:
            measure_edits("deep", Repository(scratch / "deep", mb, ["--shape", "deep"]))
        if "app" in parts:
            measure_application(Repository(scratch / "app", mb, ["--shape", "app"]))
        if "large" in parts:
            small = Repository(scratch / "small", mb, []).cold(3)
            large = Repository(scratch / "large", mb, ["--sources", "10000", "--records", "2000"]).cold(3)
            row("flat × 10", "`generate`, no cache", large, f"{large.seconds / small.seconds:.1f} × flat")


if __name__ == "__main__":
    main()
