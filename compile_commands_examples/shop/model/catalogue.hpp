#pragma once

#include <cstdint>
#include <map>
#include <mb/mb.hpp>
#include <optional>
#include <string>
#include <vector>

namespace shop {

/// An exact amount. `[types]` in .mb/config.toml gives it its column.
struct Money {
  std::string decimal;
};

struct Category;

/// Something that the shop sells.
struct [[mb::db, mb::audit, mb::index_sql("products_by_details", "USING gin (details)")]] Product {
  [[mb::generated]] std::int64_t id;
  [[mb::unique, mb::type("varchar(20)")]] std::string sku;
  [[mb::renamed_from("name")]] std::string title;
  [[mb::check("price >= 0")]] Money price;
  [[mb::check("stock >= 0")]] int stock = 0;
  /// Whatever differs from one kind of product to the next.
  [[mb::embed, mb::default_sql("'{}'")]] std::map<std::string, std::string> details;
  [[mb::many_to_many]] std::vector<mb::Ref<Category, std::string>> categories;
};

struct [[mb::db]] Category {
  [[mb::primary_key]] std::string slug;
  [[mb::on_delete("set_null")]] std::optional<mb::Ref<Category, std::string>> parent;
  std::vector<mb::Ref<Product, std::int64_t>> products;
};

}  // namespace shop
