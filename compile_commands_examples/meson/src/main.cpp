#include "reading.hpp"

int main() { return static_cast<int>(Reading().id); }
