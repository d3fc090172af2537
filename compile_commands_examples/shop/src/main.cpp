// Stocks the shop, takes an order, and reads it back.

#include <cstdlib>
#include <iostream>
#include <mb/rows.hpp>
#include <tuple>

#include "mb_schema.hpp"

namespace rows = mb::rows;

/// Money travels as its digits, so that no amount passes through a double.
template <>
struct rows::Converter<shop::Money> {
  static std::string to_column(const shop::Money& money) { return money.decimal; }
  static shop::Money from_column(std::string decimal) { return {std::move(decimal)}; }
};

namespace shop {
namespace {

constexpr auto& P = rows::columns<Product>;
constexpr auto& L = rows::columns<PackingLine>;
constexpr auto& T = rows::columns<OrderTotal>;

struct Item {
  Product product;
  int quantity;
};

Product add_product(rows::Database& db, const Product& product, const std::string& category) {
  Product stored = db.table<Product>().insert(product);
  db.link(stored, P.categories, category);
  return stored;
}

void place_order(rows::Database& db, const Customer& customer, const std::vector<Item>& basket) {
  const Order order = db.table<Order>().insert({.customer = customer.id});
  for (const auto& [product, quantity] : basket) {
    db.table<OrderLine>().insert(
        {.order = order.id, .product = product.id, .quantity = quantity, .price = product.price});
    db.table<Product>().where(P.id == product.id).set(P.stock = P.stock - quantity);
  }
}

Customer serve_first_customer(rows::Database& db) {
  // The audit trigger records this name.
  db.execute("SET LOCAL mb.actor = 'till'");
  const Product kettle =
      add_product(db, {.sku = "K-1", .title = "Kettle", .price = {"34.50"}, .stock = 10}, "kitchen");
  const Product sencha =
      add_product(db, {.sku = "T-7", .title = "Sencha", .price = {"6.20"}, .stock = 10}, "tea");
  Customer customer = db.table<Customer>().insert(
      {.email = "guest@example.com", .nickname = "guest", .country = Country::jp});
  place_order(db, customer, {{kettle, 1}, {sencha, 3}});
  return customer;
}

void print_orders(rows::Database& db, const Customer& customer) {
  for (const auto& [order, status] :
       db.query<std::tuple<std::int64_t, std::string>>(Order::history_sql(), customer.id)) {
    const Money total = db.table<OrderTotal>().where(T.order == order).one().total;
    std::cout << "Order " << order << " is " << status << ", and comes to " << total.decimal << "\n";
    for (const PackingLine& line : db.table<PackingLine>().where(L.order == order).order_by(L.product).all())
      std::cout << "  " << line.quantity << " x " << line.product << " to " << line.destination << "\n";
  }
}

/// No field declares the audit columns, so this takes SQL.
void print_stock(rows::Database& db) {
  for (const auto& [title, stock, actor] : db.query<std::tuple<std::string, int, std::string>>(
           "SELECT title, stock, updated_by FROM products ORDER BY title")) {
    std::cout << title << ": " << stock << " left, last changed by " << actor << "\n";
  }
}

}  // namespace
}  // namespace shop

int main() {
  const char* url = std::getenv("DATABASE_URL");
  if (url == nullptr) {
    std::cerr << "DATABASE_URL is not set. Try: mb db sandbox -- build/shop\n";
    return 2;
  }
  try {
    rows::Database db = rows::connect(url);
    const shop::Customer customer = db.transaction([&] { return shop::serve_first_customer(db); });
    shop::print_orders(db, customer);
    shop::print_stock(db);
  } catch (const rows::Error& error) {
    std::cerr << error.what() << "\n";
    return 1;
  }
}
