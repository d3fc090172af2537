"""The databases of measure_rows.py. They are filled and checked by each engine's own shell."""

import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

COLUMNS = "email, bio, karma, score, active, joined"
JOINED = {
    "postgres": "to_timestamp(1700000000 + n) + n * interval '1 microsecond'",
    "sqlite": "strftime('%Y-%m-%dT%H:%M:%S', 1700000000 + n + n / 1000000, 'unixepoch')"
              " || printf('.%06dZ', n % 1000000)",
}


def output_of(command: Sequence[str | Path]) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


@dataclass
class Database:
    engine: str
    url: str

    def sql(self, *statements: str) -> str:
        if self.engine == "sqlite":
            return output_of(["sqlite3", "-bail", self.url.removeprefix("sqlite:"), *statements])
        commands = [f"--command={statement}" for statement in statements]
        return output_of(["psql", "-XAtq", "--set=ON_ERROR_STOP=1", *commands, self.url])

    def numbers(self, count: int) -> str:
        if self.engine == "sqlite":
            return f"(SELECT value AS n FROM generate_series(1, {count}))"
        return f"generate_series(1, {count}) AS n"

    def people(self, count: int, gained_karma: str = "0") -> str:
        """Selects the rows that `person` in row_programs/workload.hpp makes."""
        return f"""SELECT 'person' || n || '@example.org',
            CASE WHEN n % 4 <> 0 THEN 'Writes about subject ' || n || ', among other things.' END,
            n % 1000 + {gained_karma}, CAST(n AS double precision) / 4, n % 2 = 0, {JOINED[self.engine]}
            FROM {self.numbers(count)}"""

    def fill_people(self, count: int) -> None:
        insert = f"INSERT INTO person ({COLUMNS}) {self.people(count)}"
        if self.engine == "sqlite":
            self.sql("DELETE FROM person", "DELETE FROM sqlite_sequence", insert, "VACUUM")
        else:
            self.sql("TRUNCATE person RESTART IDENTITY")
            if count:
                self.sql(insert, "VACUUM ANALYZE person")

    def check_people(self, count: int, after_batch: bool, writer: str) -> None:
        gain = f"CAST(n > {count // 2} AS integer)" if after_batch else "0"
        expected = self.people(count, gain)
        found = self.sql("SELECT count(*) FROM person",
                         f"SELECT count(*) FROM ({expected} EXCEPT SELECT {COLUMNS} FROM person) AS missing")
        if found.split() != [str(count), "0"]:
            sys.exit(f"{writer} left wrong rows on {self.engine}")

    def fill_ticks(self, count: int) -> None:
        self.sql(f"INSERT INTO tick (id, label) SELECT n, 'tick' FROM {self.numbers(count)}")


@contextmanager
def sandbox(mb: Path, project: Path, engine: str) -> Iterator[Database]:
    """The database lasts until its command, which only prints the URL, sees the end of its input."""
    command = [str(mb), "-C", str(project), "db", "sandbox", "--engine", engine, "--",
               "sh", "-c", "printenv DATABASE_URL && cat"]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, text=True) as child:
        url = child.stdout.readline().strip() if child.stdout else ""
        if not url:
            sys.exit(f"mb db sandbox gave no database on {engine}:\n{child.communicate()[1]}")
        yield Database(engine, url)
