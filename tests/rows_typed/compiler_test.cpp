// What compilers and clangd say about a user's code.

#include <fmt/format.h>

#include "harness/clangd.hpp"

namespace mb::test {
namespace {

const std::string preamble = R"(#include <mb/rows.hpp>
#include "mb_schema/model/blog.hpp"
#include "mb_schema/model/misuse.hpp"
namespace rows = mb::rows;
constexpr auto& U = rows::columns<User>;
constexpr auto& P = rows::columns<Post>;
extern rows::Database db;
extern rows::Table<User> users;
extern rows::Table<Post> posts;
extern rows::Batch batch;
extern User user;
extern Post post;
template <int> struct Unmarked { int id; };
)";

Words flags() {
  return {"-std=c++20", "-I" + (source_folder() / "attributes").string(),
          "-I" + (source_folder() / "lib/rows/include").string(),
          "-I" + (build_folder() / "tests/models/rows_typed_tests/generated").string()};
}

struct Misuse {
  std::string code;
  std::string phrase;
};

// A compiler reports a mistake once, however often it is made, so no two of these are quite the same.
const std::vector<Misuse> misuses = {
    {R"(users.where(U.karma == "3").all())", "cannot be compared"},
    {"users.where(3 < U.email).all()", "cannot be compared"},
    {"users.where(U.email == U.karma && U.active).count()", "cannot be compared"},
    {"users.where(U.role == Mood::calm).all()", "cannot be compared"},
    {"users.where(U.role == 1).all()", "cannot be compared"},
    {"users.where(U.balance > Grams{1}).all()", "cannot be compared"},
    {"users.where(U.seen > 5).all()", "cannot be compared"},
    {"users.where(U.karma == user.bio).all()", "cannot be compared"},
    {"posts.where(P.author == mb::Ref<Post, std::int64_t>(1)).all()", "cannot be compared"},
    {"posts.where(P.id == post.author).all()", "cannot be compared"},
    {"posts.where(P.author == post).all()", "cannot be compared"},
    {R"(users.where(U.karma.in({"a", "b"})).all())", "does not match"},
    {R"(users.where(U.email.in("ada")).all())", "takes a range"},
    {R"(users.where(U.karma.like("1%")).all())", "text column"},
    {"users.where(U.email * 2 > 1).all()", "arithmetic"},
    {"users.sum(U.email)", "needs a number"},
    {"users.where(U.karma).all()", "not a condition"},
    {"users.where(42).all()", "not a condition"},
    {"users.where(U.active && U.karma).all()", "a condition on each side"},
    {"users.set(U.karma = 1.5)", "cannot be assigned"},
    {"users.set(U.karma = U.karma * 0.5)", "cannot be assigned"},
    {"users.set(U.email = 1)", "cannot be assigned"},
    {"users.set(U.karma == 1)", "takes assignments"},
    {"posts.set(P.title = std::nullopt)", "set to null"},
    {"users.set(U.email = nullptr)", "set to null"},
    {"posts.set(P.author->karma = 1)", "another table"},
    {"users.set(P.score = 1)", "another table"},
    {"users.where(P.score > 1).all()", "another table"},
    {"users.where(U.id == P.author).all()", "different tables"},
    {"users.where(U.karma > 1 && P.score > 1).all()", "different tables"},
    {"db.table<Desk>().order_by(U.karma.desc()).all()", "another table"},
    {"db.table<Lamp>().select(U.email).all()", "another table"},
    {"posts.sum(U.karma)", "another table"},
    {"db.table<Cow>().where(rows::columns<Hen>.id == 1).all()", "another table"},
    {"users.select(U.posts).all()", "has no column"},
    {"db.table<Unmarked<1>>().get(1).id", "not a known record"},
    {"db.table<Unmarked<2>>().insert({1})", "not a known record"},
    {"constexpr auto& X = rows::columns<Unmarked<3>>; users.where(X.id == 1).all()",
     "generated_header_is_included"},
    {R"(db.query<Unmarked<4>>("SELECT 1"))", "mb_schema.hpp"},
    {R"(db.table<Headline>().insert({.title = "a", .email = "b"}))", "view has no write calls"},
    {"db.table<Headline>().where({}).remove_all()", "view has no write calls"},
    {"batch.insert(db.table<Headline>(), {})", "view has no write calls"},
    {"db.table<Visit>().get(1)", "no key"},
    {R"(users.get("ada"))", "not a key"},
    {"users.find({1, 2})", "not a key"},
    {"posts.remove(post.author)", "not a key"},
    {"users.insert_all(std::vector<Post>())", "range of the table's records"},
    {"db.table<Wall>().insert({})", "Converter"},
    {"db.table<Drawer>().all()", "default constructor"},
    {"db.table<Meter>().all()", "cannot be moved"},
    {"Lamp lamp{}; db.load(lamp, rows::columns<Lamp>.desk)", "raw or weak pointer"},
    {"db.load(post, P.author)", "only a key"},
    {"const std::vector<User> all; db.load(all, U.posts)", "that it may change"},
    {"db.parent(user, P.author)->email", "parent() takes"},
    {"db.children(post, P.author).at(0)", "does not lead to"},
    {"db.link(post, P.tags, 1)", "not a key"},
    {"db.link(post, P.title, 1)", "take a list"},
    {"db.table<Grown>().insert({})", "Grown has changed"},
    {"constexpr auto& R = rows::columns<Retyped>; db.table<Retyped>().where(R.id == 1).all()",
     "Retyped has changed"},

};

/// Splits a compiler's output into its errors, each with the lines that lead up to it and its notes.
Words errors_in(const std::string& output) {
  const auto has_error = [](const std::string& text) { return text.find(": error: ") != std::string::npos; };
  Words errors(1);
  for (const std::string& line : split(output, '\n')) {
    const bool starts =
        has_error(line) || line.starts_with("In file included") || line.find(": In ") != std::string::npos;
    if (starts && has_error(errors.back())) errors.emplace_back();
    errors.back() += line + "\n";
    if (line.find(": note: ") == std::string::npos || has_error(errors.back()) || errors.size() == 1)
      continue;
    // These lines led up to a note of the error before.
    errors.end()[-2] += errors.back();
    errors.pop_back();
  }
  return errors;
}

class Compiler : public testing::TestWithParam<Words> {};

TEST_P(Compiler, GivesOneShortErrorForEachMisuse) {
  std::string source = preamble;
  for (std::size_t at = 0; at < misuses.size(); ++at)
    source += fmt::format("#line 1 \"misuse{0}.cpp\"\nvoid misuse{0}() {{ {1}; }}\n", at, misuses[at].code);
  const Workspace workspace;
  workspace.write("main.cpp", source);
  Words command = GetParam();
  std::ranges::copy(flags(), std::back_inserter(command));
  command.insert(command.end(), {"-fsyntax-only", "-DEDITED", "main.cpp"});

  const Words errors = errors_in(workspace.run(command).err);
  EXPECT_EQ(errors.size(), misuses.size());
  for (std::size_t at = 0; at < misuses.size(); ++at) {
    Words own = errors;
    std::erase_if(own, [&](const std::string& error) {
      // GCC leaves out the user's line for an error in the arguments of a variable template.
      const bool has_line = error.find(".cpp:1:") != std::string::npos;
      return error.find(has_line ? fmt::format("misuse{}.cpp:", at) : misuses[at].phrase) ==
             std::string::npos;
    });
    const auto is_short = testing::ResultOf(
        "lines", [](const std::string& error) { return std::ranges::count(error, '\n'); }, testing::Le(20));
    EXPECT_THAT(own, testing::ElementsAre(AllOf(HasSubstr(misuses[at].phrase), is_short)))
        << misuses[at].code;
  }
}

INSTANTIATE_TEST_SUITE_P(, Compiler,
                         testing::Values(Words{"g++-12"}, Words{"clang++-19", "-ferror-limit=0"}));

TEST(Clangd, CompletesTheFieldsOfColumns) {
  const Workspace workspace;
  workspace.write("compile_flags.txt", join(flags(), "\n"));
  const Words lines = {"auto a = P.", "auto b = P.author->company->", "auto c = U.karma."};
  std::string source = preamble;
  std::vector<Json> requests;
  for (const std::string& line : lines) {
    const Json position = {{"line", std::ranges::count(source, '\n')}, {"character", line.size()}};
    requests.push_back({{"method", "textDocument/completion"}, {"params", {{"position", position}}}});
    source += line + ";\n";
  }
  std::vector<Words> offered(lines.size());
  for (const Json& answer : ask_clangd(workspace, source, requests)) {
    if (!answer.value("id", Json()).is_number()) continue;
    for (const Json& item : answer["result"]["items"]) offered.at(answer["id"]).push_back(item["filterText"]);
  }
  EXPECT_THAT(offered[0], testing::UnorderedElementsAre("id", "author", "title", "score", "mood", "tags"));
  EXPECT_THAT(offered[1], testing::UnorderedElementsAre("id", "name"));
  EXPECT_THAT(offered[2], testing::IsSupersetOf({"desc", "in", "is_null", "sum"}));
}

}  // namespace
}  // namespace mb::test
