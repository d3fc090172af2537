#include "project/config_file.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <map>

#include "model/naming.hpp"
#include "support/diagnostics.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

constexpr std::string_view starter_title =
    "# Settings for mb. Each is optional, and is shown with its default.\n\n";

const std::map<std::string, bool Config::*> switches = {
    {"audit", &Config::audit},
    {"comments", &Config::comments},
    {"embed_containers", &Config::embed_containers},
    {"index_foreign_keys", &Config::index_foreign_keys},
    {"initializer_implies_nullable", &Config::initializer_implies_nullable},
    {"online", &Config::online},
    {"plural_tables", &Config::plural_tables},
    {"row_level_security", &Config::row_level_security},
};

std::vector<std::string> known_keys() {
  std::vector<std::string> keys = {"build_dir", "default_schema", "engines",        "enum_style",
                                   "exclude",   "field_prefixes", "snapshot_style", "types"};
  for (const auto& [key, member] : switches) keys.push_back(key);
  std::ranges::sort(keys);
  return keys;
}

Location place(const std::string& file, const toml::source_region& region) {
  return {file, static_cast<int>(region.begin.line), static_cast<int>(region.begin.column)};
}

class ConfigReader {
 public:
  explicit ConfigReader(const std::string& file) : file_(file) {}

  Config read(const toml::table& document) {
    for (const auto& [key, value] : document) read_key(key, value);
    diagnostics_.throw_if_failed();
    return config_;
  }

 private:
  void read_key(const toml::key& written, const toml::node& value) {
    const std::string key(written.str());
    if (const auto found = switches.find(key); found != switches.end()) {
      if (!value.is_boolean()) refuse(value, key, "true or false", "true");
      config_.*found->second = value.value_or(false);
    } else if (key == "build_dir") {
      config_.build_dir = text(value, key, "\"build\"");
    } else if (key == "default_schema") {
      config_.default_schema = fit_name(lower_case(text(value, key, "\"public\"")));
    } else if (key == "enum_style") {
      if (value.value_or(std::string()) == "lookup") {
        config_.enum_style = EnumStyle::lookup;
      } else if (value.value_or(std::string()) != "native") {
        refuse(value, key, R"("native" or "lookup")", "\"native\"");
      }
    } else if (key == "snapshot_style") {
      if (value.value_or(std::string()) == "lists") {
        config_.snapshot_style = SnapshotStyle::lists;
      } else if (value.value_or(std::string()) != "objects") {
        refuse(value, key, R"("objects" or "lists")", "\"objects\"");
      }
    } else if (key == "exclude") {
      constexpr std::string_view example = R"(["third_party/**"])";
      if (!value.is_array()) return refuse(value, key, "a list of globs", example);
      for (const toml::node& glob : *value.as_array()) config_.exclude.push_back(text(glob, key, example));
    } else if (key == "engines") {
      read_engines(value, key);
    } else if (key == "field_prefixes") {
      read_prefixes(value, key);
    } else if (key == "types") {
      if (!value.is_table()) return refuse(value, key, "a table", R"({ "shop::Money" = "numeric" })");
      read_types(*value.as_table());
    } else {
      const std::string meant = closest_match(key, known_keys());
      diagnostics_.error(place(file_, written.source()), fmt::format("unknown key '{}'", key),
                         meant.empty() ? "the keys are: " + join(known_keys(), ", ")
                                       : fmt::format("did you mean '{}'?", meant));
    }
  }

  void read_engines(const toml::node& value, std::string_view key) {
    constexpr std::string_view example = R"(["postgres", "sqlite"])";
    if (!value.is_array() || value.as_array()->empty())
      return refuse(value, key, "a list of one engine or more", example);
    config_.engines.clear();
    for (const toml::node& item : *value.as_array()) {
      std::string name = text(item, key, example);
      if (std::ranges::count(config_.engines, name, &LocatedString::text) == 0)
        config_.engines.push_back({std::move(name), place(file_, item.source())});
    }
  }

  void read_prefixes(const toml::node& value, std::string_view key) {
    const auto fail = [&](const toml::node& at) {
      refuse(at, key, "a list of texts made of letters, digits and underscores", R"(["_", "m"])");
    };
    if (!value.is_array()) return fail(value);
    for (const toml::node& item : *value.as_array()) {
      const std::string& prefix = config_.field_prefixes.emplace_back(item.value_or(std::string()));
      const bool is_word =
          lower_case(prefix).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string::npos;
      if (prefix.empty() || !is_word) fail(item);
    }
  }

  /// A table within `[types]` is an engine's. The list of engines checks its name.
  void read_types(const toml::table& types) {
    for (const auto& [key, value] : types) {
      if (!value.is_table()) {
        read_type(key, value, config_.types);
        continue;
      }
      EngineTypes& own = config_.engine_types[std::string(key.str())];
      own.where = place(file_, key.source());
      for (const auto& [name, type] : *value.as_table()) read_type(name, type, own.types);
    }
  }

  void read_type(const toml::key& written, const toml::node& type, TypeMap& types) {
    std::string name(trim(written.str()));
    if (name != "types" && std::ranges::binary_search(known_keys(), name)) {
      diagnostics_.error(place(file_, written.source()),
                         fmt::format("'{}' stands below [types], where it is read as a C++ type", name),
                         "move the line above [types]");
      return;
    }
    if (name.starts_with("::")) name.erase(0, 2);
    types[name] = {text(type, '"' + name + '"', "\"numeric(12,2)\""), place(file_, type.source())};
  }

  std::string text(const toml::node& value, std::string_view key, std::string_view example) {
    std::string result = value.is_string() ? value.as_string()->get() : "";
    if (trim(result).empty() || result.find('\0') != std::string::npos) refuse(value, key, "text", example);
    return result;
  }

  void refuse(const toml::node& value, std::string_view key, std::string_view wanted,
              std::string_view example) {
    diagnostics_.error(place(file_, value.source()), fmt::format("{} takes {}", key, wanted),
                       fmt::format("write it as: {} = {}", key, example));
  }

  const std::string& file_;
  Config config_;
  Diagnostics diagnostics_;
};

toml::table parse_toml(std::string_view text, const std::string& file) {
  try {
    return toml::parse(text);
  } catch (const toml::parse_error& error) {
    for (const auto& [bytes, name] : {std::pair("\u00A0", "a no-break space"), {"\u201C", "a curly quote"}}) {
      const std::size_t at = text.find(bytes);
      if (at == std::string_view::npos || locate(file, text, at).line != place(file, error.source()).line)
        continue;
      throw Error(locate(file, text, at), std::string("not valid TOML: this is ") + name,
                  "type the plain character");
    }
    throw Error(place(file, error.source()), "not valid TOML: " + repair_utf8(error.description()),
                "write each setting as key = value; text goes in quotes, and so does a key with :: in it");
  }
}

/// The parser recurses once for each part of a dotted key, with no limit of its own.
void refuse_deep_keys(std::string_view text, const std::string& file) {
  constexpr int max_dots = 1000;
  int line = 0;
  for (const std::string& content : split(text, '\n')) {
    ++line;
    const std::string_view key = std::string_view(content).substr(0, content.rfind('='));
    if (std::ranges::count(key, '.') <= max_dots) continue;
    throw Error({file, line, 1}, fmt::format("the line has more than the limit of {} dots", max_dots),
                "split it over several lines");
  }
}

}  // namespace

Config parse_config(std::string_view saved, const std::string& file) {
  const std::string text = replace_all(replace_all(saved, "\r\n", "\n"), "\r", "\n");
  refuse_deep_keys(text, file);
  const std::size_t invalid = find_invalid_utf8(text);
  if (invalid == std::string_view::npos) return ConfigReader(file).read(parse_toml(text, file));

  // Bytes of a legacy code page are harmless in a comment. They are known to be in one if replacing them with
  // different characters gives the same settings.
  const std::string repaired = repair_utf8(text);
  try {
    const toml::table document = toml::parse(repaired);
    if (document == toml::parse(replace_all(repaired, "\uFFFD", "?")))
      return ConfigReader(file).read(document);
  } catch (const toml::parse_error&) {  // NOLINT(bugprone-empty-catch): the encoding is reported below
  }
  throw Error(locate(file, text, invalid), "the file is not UTF-8", "save it again as UTF-8");
}

std::optional<std::string> with_row_level_security(std::string_view text, const std::string& file) {
  if (parse_toml(repair_utf8(text), file).contains("row_level_security")) return std::nullopt;
  if (text == starter_config(false)) return starter_config(true);
  // The setting goes at the top, where it cannot become part of a TOML table.
  return fmt::format("row_level_security = true\n{}", text);
}

std::string engines_setting(const std::vector<std::string>& engines) {
  return fmt::format(R"(engines = ["{}"])", join(engines, R"(", ")"));
}

std::string with_engines(std::string_view text, const std::vector<std::string>& engines) {
  const std::string setting =
      "# The databases to write migrations for. The first is the default of --engine.\n" +
      engines_setting(engines) + "\n\n";
  // The setting goes above every other, where it cannot become part of a TOML table.
  const std::size_t at = text.starts_with(starter_title) ? starter_title.size() : 0;
  return std::string(text).insert(at, setting);
}

std::string starter_config(bool row_level_security) {
  return fmt::format(
      R"toml({}# The folder that holds compile_commands.json. Without it, mb looks in the usual places.
# build_dir = "build"

# Files that a scan leaves out, as globs from the project root.
# exclude = []

# The schema of records that have no [[mb::schema("...")]].
# default_schema = "public"

# A field with an initialiser gives a nullable column.
# initializer_implies_nullable = true

# Each foreign key gets an index, unless one already starts with its columns.
# index_foreign_keys = true

# Company gives the table `companies`.
# plural_tables = false

# What a field's name starts with and its column's does not: ["_", "m"] for _name and mName.
# field_prefixes = []

# A container of values with no attribute is stored as jsonb, as with [[mb::embed]].
# embed_containers = false

# "lookup" keeps every enum in a table, rather than in a native enum type.
# enum_style = "native"

# "lists" writes the foreign keys and enums of schema.json as lists, rather than by name.
# snapshot_style = "objects"

# As if every record had [[mb::audit]].
# audit = false

# As if every `mb generate` had --online.
# online = false

# Enables row-level security on every table. Policies go in .mb/policy/<env>.sql.
{}

# Doc comments become COMMENT ON.
# comments = false

# SQL types for C++ types that you cannot mark, by qualified name. This table must come last.
# [types]
# "shop::Money" = "numeric(12,2)"
)toml",
      starter_title, row_level_security ? "row_level_security = true" : "# row_level_security = false");
}

}  // namespace mb
