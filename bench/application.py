"""The files of make-repo's `app` shape: a desktop application that is configured and not built."""

import json
import random
from dataclasses import dataclass
from pathlib import Path

Files = dict[str, str]

COMPILER = "clang++-19 -std=c++20 -O2 -Wall -Wno-unknown-attributes -fPIC -fvisibility=hidden"
SERVICES = 24


@dataclass
class Library:
    """A vendored library of templates, which one header brings in whole."""
    name: str
    parts: int
    std_headers: list[str]


@dataclass
class Target:
    name: str
    defines: list[str]
    libraries: list[str]


LIBRARIES = [
    Library("textfmt", 6, ["algorithm", "iterator", "locale", "string_view", "type_traits"]),
    Library("jsonkit", 10, ["functional", "map", "memory", "type_traits", "variant", "vector"]),
    Library("verify", 8, ["iostream", "random", "regex", "sstream", "type_traits"]),
]
TEMPLATES_PER_PART = 25
TARGETS = [
    Target("base", ["APP_BASE_EXPORTS", "NDEBUG", "TEXTFMT_HEADER_ONLY"], ["textfmt"]),
    Target("net", ["APP_NET_EXPORTS", "NDEBUG", "JSONKIT_DIAGNOSTICS=1"], ["textfmt", "jsonkit"]),
    Target("gui", ["APP_GUI_EXPORTS", "NDEBUG", "WIDGETS_LIB", "NO_KEYWORDS"], ["textfmt", "jsonkit"]),
    Target("cli", ["APP_STATIC", "NDEBUG", "_FILE_OFFSET_BITS=64"], ["textfmt"]),
    Target("tests", ["APP_STATIC", "APP_TESTING", "VERIFY_FAST_COMPILE"], ["textfmt", "jsonkit", "verify"]),
]

LIBRARY_CORE = """\
#ifndef {NAME}_CORE_H
#define {NAME}_CORE_H
{includes}
#if defined(__has_include) && __has_include(<version>)
#include <version>
#endif
#ifdef {NAME}_USER_CONFIG
#include {NAME}_USER_CONFIG
#endif
#ifndef {NAME}_BEGIN_NAMESPACE
#define {NAME}_BEGIN_NAMESPACE namespace {name} {{ inline namespace v3 {{
#define {NAME}_END_NAMESPACE }} }}
#endif
#ifdef NDEBUG
#define {NAME}_ASSERT(condition) ((void)0)
#else
#define {NAME}_ASSERT(condition) ((condition) ? (void)0 : __builtin_trap())
#endif
#define {NAME}_ENABLE_IF(...) std::enable_if_t<(__VA_ARGS__), int> = 0
#define {NAME}_TRAIT(name, member) \\
  template <class T, class = void> struct has_##name : std::false_type {{}}; \\
  template <class T> \\
  struct has_##name<T, std::void_t<decltype(std::declval<T>().member)>> : std::true_type {{}}
{NAME}_BEGIN_NAMESPACE
template <class T> struct codec {{ static constexpr int width = sizeof(T); }};
template <> struct codec<std::string> {{ static constexpr int width = -1; }};
namespace literals {{
constexpr int operator""_{name}(unsigned long long n) {{ return static_cast<int>(n); }}
}}
{NAME}_END_NAMESPACE
#endif
"""

LIBRARY_TEMPLATE = """\
{NAME}_TRAIT(size{n}, size());
template <class T, int N = {n}> class basic_value{n} {{
 public:
  using value_type = T;
  using string = std::basic_string<char>;
  constexpr explicit basic_value{n}(T value = T()) : value_(value) {{}}
  template <class U, {NAME}_ENABLE_IF(has_size{n}<U>::value)>
  auto measure(const U& other) const -> decltype(other.size()) {{ return other.size() + N; }}
  constexpr const T& get() const {{ {NAME}_ASSERT(N >= 0); return value_; }}
 private:
  T value_;
}};
template <class T> struct codec<basic_value{n}<T>> : codec<T> {{}};
template <class T, class U>
constexpr bool operator==(const basic_value{n}<T>& a, const U& b) {{ return a.get() == b; }}
using value{n} = basic_value{n}<long>;
static_assert(value{n}({n}) == {n});
"""

CONFIG = """\
#pragma once
#define APP_VERSION "4.6.0"
#define APP_WITH_HISTORY 1
#define HAVE_UNISTD_H 1
/* #undef APP_WITH_TELEMETRY */
"""

EXPORT = """\
#pragma once
#if defined(APP_STATIC)
#define APP_API
#elif defined(_WIN32) && defined(APP_BASE_EXPORTS)
#define APP_API __declspec(dllexport)
#elif defined(_WIN32)
#define APP_API __declspec(dllimport)
#else
#define APP_API __attribute__((visibility("default")))
#endif
"""

CORE = """\
#pragma once
#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>
#include <textfmt/textfmt.h>
#include "app/export.hpp"
#include "config.h"
namespace app {
using Id = std::int64_t;
using Time = std::chrono::system_clock::time_point;
enum class State { queued, active, done };
APP_API void log(const std::string& line);
}
"""

MODEL = """\
#pragma once
#include "app/core.hpp"
{include}
namespace app {{
struct [[mb::db]] APP_API Item{n} {{
  Id id;
  std::string title;
  double score;
  State state;
  std::optional<std::string> note;
#if APP_WITH_HISTORY
  Time seen_at;
#endif
{parent}
  std::string describe() const;
  bool is_done() const {{ return state == State::done; }}
}};
}}
"""

SERVICE = """\
#pragma once
#include <map>
#include "app/core.hpp"
{include}
namespace app {{
struct Item{other};
class APP_API Service{n} {{
 public:
  void keep(Id id, std::shared_ptr<Item{other}> item) {{ items_[id] = std::move(item); }}
#ifdef APP_TESTING
  void clear() {{ items_.clear(); }}
#endif
 private:
  std::map<Id, std::shared_ptr<Item{other}>> items_;
}};
}}
"""


def library_files(library: Library) -> Files:
    name, upper = library.name, library.name.upper()
    folder = f"third_party/{name}/include/{name}"
    includes = "\n".join(f"#include <{header}>" for header in ["string", *library.std_headers])
    files = {f"{folder}/core.h": LIBRARY_CORE.format(name=name, NAME=upper, includes=includes)}
    for part in range(library.parts):
        numbers = range(part * TEMPLATES_PER_PART, (part + 1) * TEMPLATES_PER_PART)
        body = "".join(LIBRARY_TEMPLATE.format(NAME=upper, n=n) for n in numbers)
        files[f"{folder}/part{part}.h"] = (
            f'#pragma once\n#include "core.h"\n{upper}_BEGIN_NAMESPACE\n{body}{upper}_END_NAMESPACE\n')
    files[f"{folder}/{name}.h"] = "".join(f'#include "part{part}.h"\n' for part in range(library.parts))
    return files


def model_include(n: int) -> str:
    return f'#include "model/part{n}.hpp"'


def header_files(records: int) -> Files:
    files = {"build/include/config.h": CONFIG, "include/app/export.hpp": EXPORT, "include/app/core.hpp": CORE}
    for n in range(records):
        has_parent = n % 5 != 0
        files[f"include/model/part{n}.hpp"] = MODEL.format(
            n=n, include=model_include(n - 1) if has_parent else "",
            parent=f"  std::shared_ptr<Item{n - 1}> parent;" if has_parent else "")
    for n in range(SERVICES):
        files[f"include/app/service{n}.hpp"] = SERVICE.format(
            n=n, other=(n + 1) % records, include=model_include(n % records) if n % 2 else "")
    return files


def source_text(n: int, target: Target, records: int, rng: random.Random) -> str:
    includes = [f"#include <{name}/{name}.h>" for name in target.libraries if rng.random() < 0.7]
    includes += [f'#include "app/service{other}.hpp"' for other in rng.sample(range(SERVICES), 2)]
    includes.append(model_include(rng.randrange(records)))
    is_window = target.name == "gui"
    if is_window:
        includes.append(f'#include "ui_unit{n}.h"')
    # A missing header may then come before the records, or after them.
    rng.shuffle(includes)
    lines = ['#include "config.h"', f'#include "unit{n}.hpp"', *includes,
             "using namespace app;", "using namespace textfmt::literals;",
             f"namespace {{ struct Options {{ int limit = {n}_textfmt; }}; }}",
             f"int unit{n}() {{ return Options().limit{f' + Ui::Unit{n}().width' if is_window else ''}; }}"]
    if is_window or n % 7 == 0:
        lines.append(f'#include "unit{n}.moc"')
    return "\n".join(lines) + "\n"


def flags_of(target: Target, root: Path) -> str:
    folders = ["include", "build/include", f"src/{target.name}", f"build/{target.name}_autogen/include"]
    folders += [f"third_party/{name}/include" for name in target.libraries]
    return " ".join([*(f"-D{macro}" for macro in target.defines), *(f"-I{root / path}" for path in folders)])


def application_files(root: Path, sources: int, records: int, built: bool) -> Files:
    """By path from the root. Only a `built` one has the headers that uic and moc would write."""
    rng = random.Random(1)
    files = header_files(records)
    for library in LIBRARIES:
        files |= library_files(library)
    commands = []
    for n in range(sources):
        target = TARGETS[n % len(TARGETS)]
        stem = f"src/{target.name}/unit{n}"
        files[f"{stem}.hpp"] = f"#pragma once\nint unit{n}();\n"
        files[f"{stem}.cpp"] = source_text(n, target, records, rng)
        if built:
            generated = f"build/{target.name}_autogen/include"
            files[f"{generated}/ui_unit{n}.h"] = f"namespace Ui {{ struct Unit{n} {{ int width; }}; }}\n"
            files[f"{generated}/unit{n}.moc"] = f"int unit{n}_meta() {{ return unit{n}(); }}\n"
        commands.append({
            "directory": str(root / "build"),
            "file": f"{root / stem}.cpp",
            "command": f"{COMPILER} {flags_of(target, root)} -o unit{n}.o -c {root / stem}.cpp",
        })
    files["build/compile_commands.json"] = json.dumps(commands, indent=1)
    files["build/floor.cpp"] = "".join(model_include(n) + "\n" for n in range(records))
    files["build/floor.rsp"] = flags_of(TARGETS[0], root) + "\n"
    files[".gitignore"] = "build/\n"
    return files
