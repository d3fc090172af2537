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
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
INCLUDE_FOLDERS = [
    ROOT / name for name in "lib lib/include lib/rows lib/rows/include attributes tests tool/mb".split()
]
ACCEPTED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "mb-build/tidy"
STANDARD_HEADERS = "algorithm chrono filesystem functional map optional set span string variant vector"


def compile_flags(build: Path) -> dict[Path, list[str]]:
    """Each source's flags, less the build's precompiled header: a file must include the libraries it uses."""
    flags = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        # The build reaches lib/ through links, whose paths the header filter of .clang-tidy would not match.
        kept = [f"-I{ROOT / 'lib'}", *(word for word in words if word.startswith(("-D", "-I", "-std=")))]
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


def precompile(folder: Path) -> list[str]:
    """The flags that spare each source the parsing of the usual standard headers."""
    header, output = folder / "standard.hpp", folder / "standard.pch"
    header.write_text("".join(f"#include <{name}>\n" for name in STANDARD_HEADERS.split()))
    command = ["clang++-22", "-std=c++20", "-fpch-instantiate-templates", str(header), "-o", str(output)]
    subprocess.run(command, check=True)
    return ["-include-pch", str(output)]


def tidy(source: Path, flags: list[str]) -> bool:
    mark = ACCEPTED / fingerprint(source)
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
    pending = [source for source in sources if not (ACCEPTED / fingerprint(source)).exists()]
    if not pending:
        return 0
    ACCEPTED.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(os.cpu_count()) as pool:
        shared = precompile(Path(folder))
        accepted = list(pool.map(lambda source: tidy(source, flags.get(source, usual) + shared), pending))
    return 0 if all(accepted) else 1


if __name__ == "__main__":
    sys.exit(main())
