// mb's row library, on either engine.

#include <mb/rows.hpp>

#include "mb_schema.hpp"
#include "workload.hpp"

namespace {

namespace rows = mb::rows;

class Client {
 public:
  explicit Client(const std::string& url) : db_(rows::connect(url)), people_(db_.table<Person>()) {}

  Person get(std::int64_t id) { return people_.get(id); }

  void insert_each(const std::vector<Person>& people, std::vector<std::int64_t>& keys) {
    db_.transaction([&] {
      for (const Person& one : people) keys.push_back(people_.insert(one).id);
    });
  }

  void insert_all(const std::vector<Person>& people) { people_.insert_all(people); }

  std::vector<Person> select_all() { return people_.order_by(rows::columns<Person>.id).all(); }

  void write(const std::vector<Step>& steps) {
    rows::Batch batch;
    for (const Step& step : steps) {
      batch.insert(people_, step.inserted);
      batch.update(people_, step.updated);
      batch.remove(people_, step.removed);
    }
    db_.run(batch);
  }

  std::int64_t sum_ticks() {
    std::int64_t sum = 0;
    db_.table<Tick>().for_each([&](const Tick& tick) { sum += tick.id; });
    return sum;
  }

 private:
  rows::Database db_;
  rows::Table<Person> people_;
};

}  // namespace

int main(int argc, char** argv) { return run_contender<Client>(argc, argv); }
