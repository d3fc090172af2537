// compile_commands_examples/shop, as its README tells it.
//
// Its .mb folder is also the fixture for version 1 of the stored formats. Never regenerate those files: when
// a test here fails, mb has stopped understanding what it once wrote for its users.

#include "harness/cmake.hpp"
#include "harness/database.hpp"

namespace mb::test {
namespace {

struct Shop : Workspace {
  Shop() {
    fs::copy(source_folder() / "compile_commands_examples/shop", root(), fs::copy_options::recursive);
  }
};

TEST(ShopExample, AgreesWithItsMigrationsAndStoresAnOrder) {
  Shop shop;
  use_compiler(shop, "g++");
  ASSERT_THAT(configure(shop, {"-DCMAKE_PREFIX_PATH=" + build_folder().string()}), Succeeds());
  EXPECT_THAT(shop.mb({"check"}), Succeeds());
  ASSERT_THAT(build(shop), Succeeds());
  EXPECT_THAT(shop.mb({"check"}), Succeeds());
  const ProcessResult run = shop.mb({"db", "sandbox", "--", "build/shop"});
  EXPECT_THAT(run, Succeeds());
  EXPECT_EQ(run.out,
            "Order 1 is open, and comes to 53.10\n"
            "  1 x Kettle to Japan\n"
            "  3 x Sencha to Japan\n"
            "Kettle: 9 left, last changed by till\n"
            "Sencha: 7 left, last changed by till\n");
}

TEST(ShopExample, CanBeScannedWithOnlyACheckoutOfMb) {
  const Shop shop;
  const Workspace checkout;
  copy_sources_of_mb(checkout.root());
  ASSERT_THAT(configure(shop, {"-DMB_INCLUDE=" + (checkout.root() / "attributes").string()}), Succeeds());
  EXPECT_THAT(shop.mb({"check"}), Succeeds());
}

TEST(ShopExample, HasChangeListsThatRebuildItsSnapshot) {
  const Shop shop;
  const std::string snapshot = shop.read(".mb/supabase/schema.json");
  fs::remove(shop.root() / ".mb/supabase/schema.json");
  ASSERT_THAT(shop.mb({"merge"}), Succeeds());
  EXPECT_EQ(shop.read(".mb/supabase/schema.json"), snapshot);
}

TEST(ShopExample, CarriesTheRowsOfItsFirstVersionToItsLast) {
  Shop shop;
  TestDatabase db(shop);
  const Words files = shop.migrations();
  db.execute(shop.read(".mb/supabase/migrations/" + files.front()));
  ASSERT_THAT(shop.mb({"db", "baseline", files.front().substr(0, 14)}), Succeeds());
  db.execute(R"(
    INSERT INTO clients (mail, country) VALUES ('early@example.com', 'fr');
    INSERT INTO products (sku, name, price) VALUES ('M-1', 'Mug', 4);
    INSERT INTO orders (customer_id, status) SELECT id, 'expired' FROM clients;
    INSERT INTO order_lines (order_id, product_id, quantity, price) VALUES (1, 1, 2, 4))");
  ASSERT_THAT(shop.mb({"db", "push"}), Succeeds());
  EXPECT_EQ(db.query("SELECT email, nickname, status FROM customers c JOIN orders ON customer_id = c.id"),
            "early@example.com|early|cancelled");
  EXPECT_EQ(db.query("SELECT * FROM packing_lines JOIN order_totals USING (order_id)"),
            "1|Mug|2|France|8.00");
  EXPECT_THAT(shop.mb({"db", "drift"}), Succeeds());
}

}  // namespace
}  // namespace mb::test
