// Stocks the shop, takes an order, and reads it back.

#include <cstdlib>
#include <iostream>

#include "database.hpp"
#include "model/sales.hpp"

namespace shop {
namespace {

Product add_product(Database& db, const char* sku, const char* title, Money price, const char* category) {
  Product product{.id = 0,
                  .sku = sku,
                  .title = title,
                  .price = std::move(price),
                  .stock = 10,
                  .details = {},
                  .categories = {{category}}};
  product.id = std::stoll(
      db.run("INSERT INTO products (sku, title, price, stock) VALUES ($1, $2, $3, $4) RETURNING id",
             {product.sku, product.title, product.price.decimal, std::to_string(product.stock)})[0][0]);
  for (const auto& listed : product.categories) {
    db.run("INSERT INTO categories_products (category_id, product_id) VALUES ($1, $2)",
           {listed.key, std::to_string(product.id)});
  }
  return product;
}

mb::Ref<Customer> add_customer(Database& db, const Row& email_nickname_country) {
  return mb::Uuid::parse(
             db.run("INSERT INTO customers (email, nickname, country) VALUES ($1, $2, $3) RETURNING id",
                    email_nickname_country)[0][0])
      .value();
}

void place_order(Database& db, const mb::Ref<Customer>& customer,
                 const std::vector<std::pair<Product, int>>& basket) {
  const std::int64_t order = std::stoll(
      db.run("INSERT INTO orders (customer_id) VALUES ($1) RETURNING id", {customer.key.to_string()})[0][0]);
  for (const auto& [product, quantity] : basket) {
    const OrderLine line{order, product.id, quantity, product.price};
    db.run("INSERT INTO order_lines (order_id, product_id, quantity, price) VALUES ($1, $2, $3, $4)",
           {std::to_string(line.order.key), std::to_string(line.product.key), std::to_string(line.quantity),
            line.price.decimal});
    db.run("UPDATE products SET stock = stock - $1 WHERE id = $2",
           {std::to_string(quantity), std::to_string(product.id)});
  }
}

std::vector<PackingLine> packing_list(Database& db, const std::string& order) {
  std::vector<PackingLine> lines;
  for (const Row& row : db.run("SELECT order_id, product, quantity, destination FROM packing_lines WHERE "
                               "order_id = $1 ORDER BY product",
                               {order})) {
    lines.push_back({std::stoll(row[0]), row[1], std::stoi(row[2]), row[3]});
  }
  return lines;
}

void run(Database& db) {
  db.run("BEGIN");
  // The audit trigger records this name.
  db.run("SET LOCAL mb.actor = 'till'");
  const Product kettle = add_product(db, "K-1", "Kettle", {"34.50"}, "kitchen");
  const Product sencha = add_product(db, "T-7", "Sencha", {"6.20"}, "tea");
  const mb::Ref<Customer> customer = add_customer(db, {"guest@example.com", "guest", "jp"});
  place_order(db, customer, {{kettle, 1}, {sencha, 3}});
  db.run("COMMIT");

  for (const Row& order : db.run(Order::history_sql(), {customer.key.to_string()})) {
    std::cout << "Order " << order[0] << " is " << order[1] << ", and comes to "
              << db.run("SELECT total FROM order_totals WHERE order_id = $1", {order[0]})[0][0] << "\n";
    for (const PackingLine& line : packing_list(db, order[0]))
      std::cout << "  " << line.quantity << " x " << line.product << " to " << line.destination << "\n";
  }
  for (const Row& row : db.run("SELECT title, stock, updated_by FROM products ORDER BY title")) {
    std::cout << row[0] << ": " << row[1] << " left, last changed by " << row[2] << "\n";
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
    shop::Database db(url);
    shop::run(db);
  } catch (const std::exception& error) {
    std::cerr << error.what();
    return 1;
  }
}
