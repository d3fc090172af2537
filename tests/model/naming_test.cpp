#include "model/naming.hpp"

#include "harness/workspace.hpp"
#include "support/encoding.hpp"
#include "support/hash.hpp"

namespace mb::test {
namespace {

TEST(Naming, CppNamesBecomeSnakeCase) {
  const std::map<std::string, std::string> cases = {{"HTTPRequest", "http_request"},
                                                    {"frameIndex", "frame_index"},
                                                    {"Item10", "item10"},
                                                    {"Vec3D", "vec3d"},
                                                    {"SHA256Hash", "sha256_hash"},
                                                    {"userIDs", "user_ids"},
                                                    {"m_name", "name"},
                                                    {"count_", "count"},
                                                    {"Order_Line", "order_line"},
                                                    {"URLsSeen", "urls_seen"},
                                                    {"HTTPUser", "http_user"},
                                                    {"ÜberGröße", "über_größe"}};
  for (const auto& [cpp, sql] : cases) EXPECT_EQ(sql_name(cpp), sql);
}

TEST(Naming, LongNamesKeepTheirStartAndGainAHash) {
  const std::string name(64, 'a');
  EXPECT_EQ(fit_name(name.substr(1)), name.substr(1));
  EXPECT_EQ(fit_name(name), name.substr(0, 54) + "_ffe054fe");
  EXPECT_NE(fit_name(name + "x"), fit_name(name + "y"));
}

TEST(Naming, LongNamesAreCutOnACharacterBoundary) {
  const std::string name = std::string(53, 'a') + "éééééé";
  EXPECT_EQ(fit_name(name), name.substr(0, 53) + "_" + sha256_hex(name).substr(0, 8));
}

TEST(Naming, AReferenceColumnNeverEndsInIdTwice) {
  EXPECT_EQ(reference_column_name("author"), "author_id");
  EXPECT_EQ(reference_column_name("author_id"), "author_id");
}

}  // namespace
}  // namespace mb::test
