#include <shop/order.hpp>

struct [[mb::db]] Visit {
  long id;
  shop::Order* order;
  int port = SERVER_PORT;
};

int main() { return shop::has_note({}) ? 1 : 0; }
