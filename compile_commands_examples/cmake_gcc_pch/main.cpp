#include "books.hpp"

int main() { return Book().subtitle ? 1 : 0; }
