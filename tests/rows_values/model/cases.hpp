#pragma once

// Small records for single cases. Each field is optional, so that a case sets only the one that it is about.

#include <atomic>
#include <charconv>

#include "composites.hpp"

namespace values {

template <class T>
using Maybe = std::optional<T>;

struct [[mb::db]] Limits {
  std::int64_t id;
  [[mb::type("bigint")]] Maybe<std::uint64_t> count;
  [[mb::type("smallint")]] Maybe<int> small;
  [[mb::type("integer")]] Maybe<double> whole;
  [[mb::type("real")]] Maybe<double> single;
  Maybe<double> measure;
  Maybe<float> ratio;
  [[mb::type("numeric(6,2)")]] Maybe<double> price;
  [[mb::type("numeric(6,2)")]] Maybe<float> fee;
  [[mb::type("numeric(30,10)")]] Maybe<std::string> amount;
  [[mb::type("varchar(3)")]] Maybe<std::string> code;
  [[mb::type("char(3)")]] Maybe<std::string> padded;
  [[mb::type("uuid")]] Maybe<std::string> token;
  [[mb::type("time")]] Maybe<std::string> opens;
  [[mb::type("timestamp")]] Maybe<std::string> noted;
  [[mb::type("jsonb")]] Maybe<std::string> document;
  Maybe<std::string> text;
  Maybe<std::vector<std::byte>> blob;
  Maybe<Color> color;
  [[mb::type("text")]] Maybe<Color> color_name;
};

struct [[mb::db]] Moments {
  std::int64_t id;
  Maybe<Nanotime> nano;
  Maybe<Microtime> micro;
  Maybe<std::chrono::sys_seconds> second;
  [[mb::type("timestamptz(3)")]] Maybe<Microtime> coarse;
  Maybe<std::chrono::year_month_day> date;
  Maybe<std::chrono::nanoseconds> span;
  Maybe<std::chrono::hours> hours;
  [[mb::type("time")]] Maybe<std::chrono::minutes> alarm;
};

struct Settings {
  std::string theme;
  int volume = 5;
  Maybe<Color> accent;
  std::vector<Point> points{};
  [[mb::ignore]] int cached = 0;
  bool operator==(const Settings&) const = default;
};

struct Chain {
  std::shared_ptr<Chain> next;
};

struct [[mb::db]] Embedded {
  std::int64_t id;
  [[mb::embed]] Maybe<Settings> settings;
  [[mb::embed]] Maybe<Everything> everything;
  [[mb::embed]] std::shared_ptr<Chain> chain;
  [[mb::array]] Maybe<std::vector<double>> reals;
  Maybe<nlohmann::json> json;
  [[mb::embed]] Maybe<std::vector<Maybe<nlohmann::json>>> documents;
};

struct [[mb::db]] PerEngine {
  std::int64_t id;
  [[mb::embed, mb::on_engine("sqlite"), mb::type("TEXT")]] Point point;
  [[mb::type("real[]"), mb::on_engine("sqlite"), mb::type("vector(2)")]] mb::Vector<2> embedding;
  [[mb::on_engine("sqlite"), mb::type("DATETIME")]] Microtime seen;
  [[mb::on_engine("sqlite"), mb::type("DECIMAL(10,2)")]] double price;
  [[mb::on_engine("sqlite"), mb::type("NVARCHAR(20)")]] Color color;
  [[mb::on_engine("sqlite"), mb::type("BOOLEAN")]] bool flag;
  [[mb::type("bytea")]] std::vector<float> packed;
  bool operator==(const PerEngine&) const = default;
};

/// A Converter stores it as a number. It has no default constructor.
class Celsius {
 public:
  explicit Celsius(int degrees) : degrees_(degrees) {}
  int degrees() const { return degrees_; }
  bool operator==(const Celsius&) const = default;

 private:
  int degrees_;
};

/// A Converter stores it as one letter, in place of its label.
enum class Side { buy, sell };

struct Version {
  int number = 0;

  std::string to_string() const { return "v" + std::to_string(number); }
  static Maybe<Version> parse(std::string_view text) {
    Version version;
    const char* const end = text.data() + text.size();
    if (!text.starts_with('v') || std::from_chars(text.data() + 1, end, version.number).ptr != end) return {};
    return version;
  }
  bool operator==(const Version&) const = default;
};

/// It has the members of a list, and is still a wrapper.
struct [[mb::wrapper]] Name {
  using value_type = char;
  std::string text;

  auto begin() const { return text.begin(); }
  auto end() const { return text.end(); }
  bool operator==(const Name&) const = default;
};

struct [[mb::db]] Custom {
  std::int64_t id;
  [[mb::type("integer")]] Maybe<Celsius> heat;
  [[mb::type("integer[]")]] std::vector<Celsius> history;
  [[mb::type("text")]] Side side;
  [[mb::embed]] std::map<Side, Celsius> by_side;
  [[mb::type("text"), mb::default_sql("'v9'")]] Version version;
  Name name;
};

struct [[mb::db]] Counter {
  std::int64_t id = 0;
  std::atomic<int> hits = 0;

  Counter() = default;
  Counter(const Counter& other) : id(other.id), hits(other.hits.load()) {}
};

}  // namespace values
