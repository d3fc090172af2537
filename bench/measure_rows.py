#!/usr/bin/env python3
"""Time the row library beside hand-tuned code, libpqxx and SOCI, and print each ratio against its limit.

The contenders take turns in each round, and a ratio is the median of the rounds' ratios. Each program
checks what it read, and this script checks what it wrote. PostgreSQL is measured in wall time, as the server
does most of the work. SQLite and the compiler are measured in CPU time.
"""

import argparse
import os
import resource
import shutil
import statistics
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path

from measure import Timing
from row_databases import Database, output_of, sandbox

ROOT = Path(__file__).resolve().parent.parent
SOURCES = ROOT / "bench/row_programs"
COMPILER = ["g++", "-std=c++20", "-O2", "-DNDEBUG", "-Wno-attributes", "-isystem", "/usr/include/postgresql"]
OWN_HEADER = "mb_schema/model/person.hpp"
ENGINES = ["postgres", "sqlite"]
CONTENDERS = ["mb", "libpqxx", "soci"]
PEERS = {"postgres": ["libpqxx", "soci"], "sqlite": ["soci"]}
LIBRARIES = {
    "floor_postgres": ["-lpq"],
    "floor_sqlite": ["-lsqlite3"],
    "libpqxx": ["-lpqxx", "-lpq"],
    "soci": ["-lsoci_core", "-lsoci_postgresql", "-lsoci_sqlite3", "-lsqlite3"],
}
# A peer that is faster by less than this is within the noise.
NOISE = 1.05
MOST_STREAM_MIB = 50


@dataclass
class Operation:
    title: str
    rows: dict[str, int]
    # The table has the rows before the operation, and not only after it.
    starts_full: bool = False
    writes: bool = False
    # A round trip between two cores takes several times as long as on one, and the scheduler would choose
    # anew for each run. Where the client and the server never work at once, they are held to one.
    one_core: bool = False
    limit: float = 1.25
    aim: float = 1.05


OPERATIONS = {
    "get": Operation("get by key", {"postgres": 10_000, "sqlite": 50_000}, starts_full=True, one_core=True),
    "insert": Operation("single inserts in a transaction", {"postgres": 10_000, "sqlite": 50_000},
                        writes=True, one_core=True),
    "bulk": Operation("bulk insert", {"postgres": 100_000, "sqlite": 100_000}, writes=True),
    "select": Operation("select", {"postgres": 100_000, "sqlite": 100_000}, starts_full=True),
    "batch": Operation("a batch of mixed writes, to sending them one by one", {"postgres": 6000},
                       starts_full=True, writes=True, limit=0.5, aim=0.25),
}
PARTS = [*OPERATIONS, "compile", "records", "stream"]


class Project:
    """A copy of the records, with their generated headers and the programs that are built on them."""

    def __init__(self, root: Path, mb: Path, records: int | None = None) -> None:
        """With a number of records, it has Person and as many more like it as that needs, each in a file."""
        self.root = root
        self.mb = mb
        shutil.copytree(SOURCES, root)
        if records is not None:
            (root / "model/tick.hpp").unlink()
            person = (root / "model/person.hpp").read_text()
            for number in range(1, records):
                (root / f"model/record{number}.hpp").write_text(person.replace("Person", f"Record{number}"))
        output_of(["git", "init", "-q", root])
        output_of([mb, "-C", root, "init", "--engine", "postgres", "--engine", "sqlite"])
        for command in (["generate"], ["export", "cpp", "-o", "generated"]):
            output_of([mb, "-C", root, *command, "--", "-std=c++20", "-I."])

    def sandbox(self, engine: str) -> AbstractContextManager[Database]:
        return sandbox(self.mb, self.root, engine)

    def compiler(self) -> list[str]:
        folders = [self.root, self.root / "generated", ROOT / "lib/rows/include", ROOT / "attributes"]
        return [*COMPILER, *(f"-I{folder}" for folder in folders)]

    def program(self, name: str, library: Path) -> Path:
        program = self.root / name
        if not program.exists():
            libraries = LIBRARIES.get(name, [str(library), "-pthread"])
            output_of([*self.compiler(), self.root / f"{name}.cpp", "-o", program, *libraries])
        return program

    def compile_seconds(self, name: str, schema: str = OWN_HEADER) -> float:
        def spent() -> float:
            usage = resource.getrusage(resource.RUSAGE_CHILDREN)
            return usage.ru_utime + usage.ru_stime

        before = spent()
        source = self.root / f"one_query/{name}.cpp"
        output_of([*self.compiler(), f'-DSCHEMA="{schema}"', "-c", source, "-o", self.root / "one_query.o"])
        return spent() - before


@contextmanager
def cores(only_one: bool) -> Iterator[None]:
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(allowed)} if only_one else allowed)
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


@dataclass
class Comparison:
    floor_seconds: float
    ratios: dict[str, float]


def compare(run: Callable[[str], float], floor: str, contenders: list[str], rounds: int) -> Comparison:
    order = [floor, *contenders]
    seconds: dict[str, list[float]] = {name: [] for name in order}
    for _ in range(rounds):
        for name in order:
            seconds[name].append(run(name))
        # The order is reversed, so that no contender always follows the same one.
        order.reverse()
    ratios = {name: statistics.median(own / base for own, base in zip(seconds[name], seconds[floor]))
              for name in contenders}
    return Comparison(statistics.median(seconds[floor]), ratios)


def print_row(cells: Iterable[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def report(engine: str, title: str, found: Comparison, limit: float, aim: float,
           must_match_peers: bool = False) -> None:
    own = found.ratios["mb"]
    verdict = f"within {aim:g}" if own <= aim else f"within {limit:g}" if own <= limit else f"OVER {limit:g}"
    if must_match_peers:
        faster = [name for name, ratio in found.ratios.items() if own > ratio * NOISE]
        verdict += "".join(f"; SLOWER than {name}" for name in faster)
    ratios = [f"{found.ratios[name]:.2f}" if name in found.ratios else "" for name in CONTENDERS]
    print_row([engine, title, f"{found.floor_seconds * 1000:.0f} ms", *ratios, verdict])


class Benchmark:
    def __init__(self, scratch: Path, args: argparse.Namespace) -> None:
        self.scratch = scratch
        self.library: Path = args.library.resolve()
        self.rounds: int = args.rounds
        self.scale: float = args.scale
        self.has_peers: bool = not args.no_peers
        self.project = Project(scratch / "project", args.mb.resolve())

    def contenders(self, engine: str) -> list[str]:
        return ["mb", *PEERS[engine]] if self.has_peers else ["mb"]

    def scaled(self, rows: int) -> int:
        return max(2, round(rows * self.scale / 2) * 2)

    def run(self, contender: str, database: Database, part: str, rows: int) -> Timing:
        command = [str(self.project.program(contender, self.library)), database.url, part, str(rows)]
        return Timing(*map(float, output_of(command).split()))

    def measure_operation(self, database: Database, part: str) -> None:
        operation = OPERATIONS[part]
        rows = self.scaled(operation.rows[database.engine])

        def seconds(contender: str) -> float:
            if operation.writes:
                database.fill_people(rows if operation.starts_full else 0)
            timing = self.run(contender, database, part, rows)
            if operation.writes:
                database.check_people(rows, after_batch=part == "batch", writer=contender)
            return timing.cpu_seconds if database.engine == "sqlite" else timing.seconds

        if not operation.writes:
            database.fill_people(rows)
        names = ["mb"] if part == "batch" else self.contenders(database.engine)
        found = compare(seconds, f"floor_{database.engine}", names, self.rounds)
        count = rows // 2 * 3 if part == "batch" else rows
        report(database.engine, f"{operation.title}, {count:,} rows", found, operation.limit, operation.aim,
               must_match_peers=True)

    def measure_stream(self, database: Database) -> None:
        rows = self.scaled(10_000_000)
        database.fill_ticks(rows)
        peak = self.run("mb", database, "stream", rows).peak_mib
        verdict = f"{'within' if peak <= MOST_STREAM_MIB else 'OVER'} {MOST_STREAM_MIB} MiB"
        title = f"memory to stream {rows:,} rows"
        print_row([database.engine, title, "", f"{peak:.0f} MiB", "", "", verdict])

    def measure_compiling(self, engine: str) -> None:
        names = self.contenders(engine)
        found = compare(self.project.compile_seconds, f"floor_{engine}", names, self.rounds)
        report(engine, "compiling one query", found, 4, 2.5)

    def measure_records(self) -> None:
        projects = {name: Project(self.scratch / name, self.project.mb, records)
                    for name, records in (("one", 1), ("mb", 200))}
        for header in (OWN_HEADER, "mb_schema.hpp"):
            found = compare(lambda name: projects[name].compile_seconds("mb", header), "one", ["mb"],
                            self.rounds)
            report("", f"compiling with 200 records, to one, through `{header}`", found, 1.2, 1.2)

    def measure_engine(self, engine: str, parts: list[str]) -> None:
        for part in parts:
            if part in OPERATIONS and engine in OPERATIONS[part].rows:
                with cores(OPERATIONS[part].one_core), self.project.sandbox(engine) as database:
                    self.measure_operation(database, part)
        if "stream" in parts:
            with self.project.sandbox(engine) as database:
                self.measure_stream(database)
        if "compile" in parts:
            self.measure_compiling(engine)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mb", type=Path, required=True)
    parser.add_argument("--library", type=Path, required=True, help="libmb-rows.a, built at -O2")
    parser.add_argument("--engine", choices=ENGINES, help="by default both")
    parser.add_argument("--rounds", type=int, default=9)
    parser.add_argument("--scale", type=float, default=1, help="multiplies the numbers of rows")
    parser.add_argument("--no-peers", action="store_true", help="leaves out libpqxx and SOCI")
    parser.add_argument("parts", nargs="*", metavar="PART",
                        help=f"some of {', '.join(PARTS)}; by default all")
    args = parser.parse_intermixed_args()
    parts = args.parts or PARTS
    if not set(parts) <= set(PARTS) or args.rounds < 1:
        parser.error(f"a PART is one of {', '.join(PARTS)}, and there is at least one round")

    print_row(["Engine", "Operation", "Floor", "mb", "libpqxx", "SOCI", "mb is"])
    print_row(["---"] * 7)
    with tempfile.TemporaryDirectory(prefix="mb-bench-") as folder:
        benchmark = Benchmark(Path(folder), args)
        for engine in [args.engine] if args.engine else ENGINES:
            benchmark.measure_engine(engine, parts)
        if "records" in parts:
            benchmark.measure_records()


if __name__ == "__main__":
    main()
