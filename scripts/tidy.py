#!/usr/bin/python3
"""Run clang-tidy on C++ sources, passing over those that it has already accepted as they are now."""

import argparse
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
INCLUDE_FOLDERS = [ROOT / name for name in ("lib", "lib/include", "attributes", "tests", "tool/mb")]
ACCEPTED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "mb-build/tidy"


def compile_flags(build: Path) -> dict[Path, list[str]]:
    """Each source's flags, less the precompiled header: a file must include what it uses."""
    flags = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        kept = [word for word in words if word.startswith(("-D", "-I", "-std="))]
        kept += ["-isystem" + words[at + 1] for at, word in enumerate(words) if word == "-isystem"]
        flags[Path(entry["file"]).resolve()] = kept
    return flags


@cache
def direct_includes(source: Path) -> list[Path]:
    names = re.findall(r'^#include ["<](.+)[">]', source.read_text(), re.MULTILINE)
    candidates = (folder / name for name in names for folder in [source.parent, *INCLUDE_FOLDERS])
    return [path for path in candidates if path.is_file()]


def fingerprint(source: Path) -> str:
    files = {ROOT / ".clang-tidy", source}
    unread = [source]
    while unread:
        found = set(direct_includes(unread.pop())) - files
        files |= found
        unread += found
    return hashlib.sha256(b"\0".join(path.read_bytes() for path in sorted(files))).hexdigest()


def tidy(source: Path, flags: list[str]) -> bool:
    mark = ACCEPTED / fingerprint(source)
    if mark.exists():
        return True
    run = subprocess.run(["clang-tidy-22", "--quiet", source, "--", *flags], capture_output=True, text=True)
    if run.returncode != 0:
        print(run.stdout or run.stderr, end="", flush=True)
        return False
    mark.touch()
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="a folder with compile_commands.json")
    parser.add_argument("sources", type=Path, nargs="*")
    arguments = parser.parse_args()
    flags = compile_flags(arguments.build)
    # The examples and the fuzzers are built by projects of their own.
    usual = ["-std=c++20", *(f"-I{folder}" for folder in INCLUDE_FOLDERS)]
    sources = [source.resolve() for source in arguments.sources]
    ACCEPTED.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return 0 if all(list(pool.map(lambda source: tidy(source, flags.get(source, usual)), sources))) else 1


if __name__ == "__main__":
    sys.exit(main())
