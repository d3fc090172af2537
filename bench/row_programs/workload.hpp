#pragma once

// The work that each contender does, and the check of what it read. A contender's program is run as
// `PROGRAM URL OPERATION COUNT`, and prints its wall time and CPU time in seconds, and its peak memory in
// MiB.

#include <ctime>
#include <exception>
#include <fstream>
#include <iostream>
#include <stdexcept>
#include <string>
#include <tuple>
#include <vector>

#include "model/person.hpp"

/// Each step of a batch inserts one row, updates another and removes a third.
struct Step {
  Person inserted;
  Person updated;
  std::int64_t removed;
};

/// Returns the row with this key. measure_rows.py makes the same rows in SQL.
inline Person person(std::int64_t id) {
  const std::string number = std::to_string(id);
  return {
      id,
      "person" + number + "@example.org",
      id % 4 == 0 ? std::nullopt : std::optional("Writes about subject " + number + ", among other things."),
      static_cast<std::int32_t>(id % 1000),
      static_cast<double>(id) / 4,
      id % 2 == 0,
      Instant(std::chrono::microseconds(1'700'000'000'000'000 + id * 1'000'001))};
}

inline std::vector<Person> new_people(std::int64_t count) {
  std::vector<Person> people;
  for (std::int64_t id = 1; id <= count; ++id) people.emplace_back(person(id)).id = 0;
  return people;
}

inline void require(bool holds, const std::string& what) {
  if (!holds) throw std::runtime_error(what);
}

inline void check_people(const std::vector<Person>& people, const std::vector<std::int64_t>& keys) {
  const auto fields = [](const Person& p) {
    return std::tie(p.id, p.email, p.bio, p.karma, p.score, p.active, p.joined);
  };
  require(people.size() == keys.size(), "the number of rows is wrong");
  for (std::size_t at = 0; at < keys.size(); ++at)
    require(fields(people[at]) == fields(person(keys[at])),
            "the row " + std::to_string(keys[at]) + " is wrong");
}

/// The usage that the parent sees would include the memory of the process before its `exec`.
inline double peak_mib() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word && word != "VmHWM:";) continue;
  double kib = 0;
  require(static_cast<bool>(status >> kib), "cannot read the peak of memory");
  return kib / 1024;
}

template <class Work>
[[gnu::noinline]] void timed(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  const std::clock_t cpu_start = std::clock();
  work();
  const double cpu_seconds = static_cast<double>(std::clock() - cpu_start) / CLOCKS_PER_SEC;
  const std::chrono::duration<double> wall = std::chrono::steady_clock::now() - start;
  std::cout << wall.count() << ' ' << cpu_seconds << ' ' << peak_mib() << '\n';
}

/// The keys are 1 to `count`, each `stride` after the one before.
inline std::vector<std::int64_t> keys_up_to(std::int64_t count, std::int64_t stride = 1) {
  std::vector<std::int64_t> keys;
  for (std::int64_t at = 0; at < count; ++at) keys.push_back(at * stride % count + 1);
  return keys;
}

template <class Client>
void time_get(Client& client, std::int64_t count) {
  const std::vector<std::int64_t> keys = keys_up_to(count, 7919);
  std::vector<Person> people;
  people.reserve(keys.size());
  timed([&] {
    for (const std::int64_t key : keys) people.push_back(client.get(key));
  });
  check_people(people, keys);
}

template <class Client>
void time_insert(Client& client, std::int64_t count) {
  const std::vector<Person> people = new_people(count);
  std::vector<std::int64_t> keys;
  keys.reserve(people.size());
  timed([&] { client.insert_each(people, keys); });
  require(keys == keys_up_to(count), "the new keys are wrong");
}

template <class Client>
void time_bulk(Client& client, std::int64_t count) {
  const std::vector<Person> people = new_people(count);
  timed([&] { client.insert_all(people); });
}

template <class Client>
void time_select(Client& client, std::int64_t count) {
  std::vector<Person> people;
  timed([&] { people = client.select_all(); });
  check_people(people, keys_up_to(count));
}

/// The table has `count` rows. Half of them are removed and inserted again, and the others gain some karma.
template <class Client>
void time_batch(Client& client, std::int64_t count) {
  std::vector<Step> steps;
  for (std::int64_t id = 1; id <= count / 2; ++id) {
    Step& step = steps.emplace_back(Step{person(id), person(count / 2 + id), id});
    step.inserted.id = 0;
    ++step.updated.karma;
  }
  timed([&] { client.write(steps); });
}

template <class Client>
void time_operation(Client& client, const std::string& operation, std::int64_t count) {
  if (operation == "get") return time_get(client, count);
  if (operation == "insert") return time_insert(client, count);
  if (operation == "bulk") return time_bulk(client, count);
  if (operation == "select") return time_select(client, count);
  if constexpr (requires { &Client::write; }) {
    if (operation == "batch") return time_batch(client, count);
  }
  if constexpr (requires { &Client::sum_ticks; }) {
    if (operation == "stream")
      return timed([&] { require(client.sum_ticks() == count * (count + 1) / 2, "the stream missed rows"); });
  }
  throw std::runtime_error("this contender has no operation " + operation);
}

template <class Client>
int run_contender(int argc, char** argv) {
  try {
    require(argc == 4, "the arguments are URL OPERATION COUNT");
    Client client(argv[1]);
    time_operation(client, argv[2], std::stoll(argv[3]));
    return 0;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}

/// Returns the path in a `sqlite:` URL, or nothing for any other.
inline std::string sqlite_path(const std::string& url) {
  return url.starts_with("sqlite:") ? url.substr(url.find(':') + 1) : "";
}
