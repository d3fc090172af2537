#pragma once

#include <chrono>
#include <optional>

#include "model/catalogue.hpp"

namespace shop {

enum class [[mb::lookup]] Country {
  de [[mb::title("Germany")]],
  fr [[mb::title("France")]],
  jp [[mb::title("Japan")]],
};

struct [[mb::db, mb::renamed_from("Client"),
         mb::unique_sql("customers_one_email", "(lower(email))")]] Customer {
  [[mb::generated]] mb::Uuid id;
  [[mb::renamed_from("mail")]] std::string email;
  [[mb::backfill("split_part(email, '@', 1)")]] std::string nickname;
  Country country;
};

enum class Status { open, paid, shipped, cancelled [[mb::replaces("expired")]] };

struct OrderLine;

struct [[mb::db]] Order {
  [[mb::generated]] std::int64_t id;
  mb::Ref<Customer> customer;
  Status status = Status::open;
  [[mb::default_sql("now()")]] std::chrono::system_clock::time_point placed_at;
  [[mb::on_delete("cascade")]] std::vector<OrderLine> lines;

  [[mb::query("customer", "placed_at")]] static constexpr const char* history_sql() {
    return "SELECT id, status FROM orders WHERE customer_id = $1 ORDER BY placed_at";
  }
};

struct [[mb::db, mb::primary_key("order", "product")]] OrderLine {
  mb::Ref<Order, std::int64_t> order;
  mb::Ref<Product, std::int64_t> product;
  [[mb::check("quantity > 0")]] int quantity;
  /// The price on the day of the order.
  Money price;
};

struct [[mb::view("OrderLine")]] PackingLine {
  mb::Ref<Order, std::int64_t> order;
  [[mb::from("product.title")]] std::string product;
  int quantity;
  [[mb::from("order.customer.country.value")]] std::string destination;
};

struct [[mb::view_sql(
    "SELECT order_id, sum(quantity * price)::numeric(12,2) AS total "
    "FROM order_lines GROUP BY order_id")]] OrderTotal {
  mb::Ref<Order, std::int64_t> order;
  Money total;
};

}  // namespace shop
