#include <string_view>

struct [[mb::db]] Job {
  long id;
  std::string_view command;
  int attempts_left = MAX_ATTEMPTS;
};

int main() { return Job().attempts_left == 0 ? 1 : 0; }
