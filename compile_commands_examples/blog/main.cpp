#include <iostream>

#include "blog/model.hpp"

int main() {
  const blog::Article article{};
  std::cout << "A new article is " << (article.stage == blog::Stage::draft ? "a draft" : "live") << ".\n";
}
