// Each export, given to the real program that it is meant for.

#include <fmt/format.h>

#include "harness/programs.hpp"
#include "harness/workspace.hpp"

namespace mb::test {
namespace {

using testing::ElementsAre;

constexpr std::string_view shop = R"model(#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>
enum class Stage { draft, live };
enum class [[mb::lookup]] Land { de, fr };
struct Stop { std::string city; std::optional<double> hours; std::vector<Stage> stages; };
struct Tag;
/// Someone who writes.
struct [[mb::db]] Author {
  [[mb::generated]] std::int64_t id;
  [[mb::unique]] std::string email;
  Land land;
};
struct [[mb::db]] Article {
  mb::Uuid id;
  mb::Ref<Author, std::int64_t> author;
  [[mb::not_null]] Stage stage = Stage::draft;
  std::optional<std::string> summary;
  [[mb::embed]] std::map<std::string, Stop> route;
  [[mb::type("integer[]")]] std::vector<int> scores;
  std::vector<mb::Ref<Tag>> tags;
};
struct [[mb::db]] Tag { mb::Uuid id; std::vector<mb::Ref<Article>> articles; };
struct [[mb::view("Article")]] Byline { mb::Uuid id; [[mb::from("author.email")]] std::string email; };
)model";

/// A workspace whose `entries` hold the shop. It is scanned once.
struct Shop : Workspace {
  Shop() {
    static const std::string entries = [] {
      const Workspace source;
      source.write(".mb/config.toml", "comments = true\n");
      source.set_model(shop);
      const ProcessResult scan = source.mb({"scan"});
      EXPECT_THAT(scan, Succeeds());
      return scan.out;
    }();
    write(".mb/config.toml", "comments = true\n");
    write("entries", entries);
  }
};

Json column(const std::string& name, const Json& domain) {
  return {{"name", name}, {"domain", domain}, {"nullable", false}};
}

Json entry(const std::string& table, const std::string& parent) {
  const Json uuid = {{"primitive", "uuid"}};
  Json record = {{"version", 1},
                 {"kind", "dataclass"},
                 {"module", ""},
                 {"name", table},
                 {"schema", "public"},
                 {"table", table},
                 {"columns", {column("id", uuid), column("parent_id", uuid)}},
                 {"relationships", Json::array()},
                 {"options", {{"pk", {"id"}}}}};
  if (parent.empty()) return record;
  record["relationships"].push_back(
      {{"type", "many_to_one"},
       {"local_fields", {"parent_id"}},
       {"on_delete", "restrict"},
       {"remote", {{"schema", "public"}, {"table", parent}, {"fields", {"id"}}}}});
  return record;
}

/// Text that each of the three languages would take for something else.
const Words& awkward_texts() {
  static const Words texts = {"</script><script>document.title='ran'</script>",
                              "<img src=x onerror=\"document.title='ran'\">",
                              "*/ export {}; /* @ts-expect-error",
                              "a\"b'c\\d`${e}`",
                              "line\nbreak\u2028more",
                              "%%{init: {'theme': 'dark'}}%% } {",
                              "direction TB",
                              "**bold** _it_ #35; &amp; ~T~ $$x$$",
                              "__proto__",
                              "pk",
                              "class",
                              "2 größe 表 🙂",
                              "json",
                              "user-a",
                              "user_a"};
  return texts;
}

/// Each is a table's name, a column's name, a label and a comment.
struct Awkward : Workspace {
  Awkward() {
    std::string lines;
    std::string parent;
    for (const std::string& text : awkward_texts()) {
      Json record = entry(text, std::exchange(parent, text));
      record["columns"].push_back(
          column(text, {{"enum", {{"name", "enum_" + text}, {"values", {text, "plain"}}}}}));
      record["columns"].back()["mb"]["comment"] = text;
      record["mb"] = {{"comment", text}, {"at", text + ":1:1"}};
      lines += record.dump() + "\n";
    }
    write(".mb/config.toml", "comments = true\n");
    write("entries", lines);
  }
};

void export_to(const Workspace& workspace, const std::string& form, const std::string& file) {
  const ProcessResult result = workspace.mb({"export", form, "--entries", "entries", "-o", file});
  ASSERT_THAT(result, Succeeds());
  EXPECT_EQ(result.err, "");
}

/// The numbers of the lines of `use` that tsc rejects, or what it says about the export itself.
Words rejected_lines(const Workspace& workspace, const Words& use) {
  export_to(workspace, "ts", "schema.ts");
  workspace.write("use.ts", join(use, "\n"));
  const ProcessResult result = workspace.run({npm_modules("exports") / ".bin/tsc", "--strict", "--noEmit",
                                              "--pretty", "false", "--lib", "es2020", "use.ts"});
  Words rejected;
  for (const std::string& line : split(result.out + result.err, '\n')) {
    if (line.empty() || line.starts_with(' ')) continue;
    rejected.push_back(line.starts_with("use.ts(") ? line.substr(7, line.find(',') - 7) : line);
  }
  return rejected;
}

/// Runs the body of an async function in headless Chromium, after `elements`, and gives what it returns.
Json in_browser(const Workspace& workspace, const std::string& elements, const std::string& body) {
  workspace.write("driver.html", fmt::format(R"(<!DOCTYPE html><meta charset="utf-8">{}<script>
    onload = () => (async () => {{ {} }})().catch((error) => ({{ error: String(error) }})).then((result) => {{
      document.body.textContent = "[[" + encodeURIComponent(JSON.stringify(result)) + "]]";
    }});</script>)",
                                             elements, body));
  ProcessSpec chromium = workspace.spec(
      {"chromium", "--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking",
       "--host-resolver-rules=MAP * ~NOTFOUND", "--allow-file-access-from-files", "--user-data-dir=profile",
       "--virtual-time-budget=60000", "--dump-dom", "driver.html"});
  chromium.environment["HOME"] = workspace.root();
  const ProcessResult result = run_process(chromium);
  const std::size_t start = result.out.find("<body>[[");
  if (start == std::string::npos) throw std::runtime_error("Chromium gave no result: " + result.err);
  std::string text;
  for (std::size_t at = start + 8; result.out.at(at) != ']'; ++at) {
    const bool escaped = result.out[at] == '%';
    text +=
        escaped ? static_cast<char>(std::stoi(result.out.substr(at + 1, 2), nullptr, 16)) : result.out[at];
    at += escaped ? 2 : 0;
  }
  return Json::parse(text);
}

/// The same inside the exported page, with a few helpers.
Json on_page(const Workspace& workspace, const std::string& body) {
  export_to(workspace, "html", "page.html");
  return in_browser(workspace, R"(<iframe src="page.html" width="1400" height="900"></iframe>)", R"(
    const page = frames[0].document;
    const all = (selector) => [...page.querySelectorAll(selector)];
    const texts = (selector) => all(selector).filter((one) => one.getClientRects().length > 0).map((one) => one.textContent);
    const type = (text) => { page.getElementById("search").value = text; page.getElementById("search").dispatchEvent(new Event("input")); };
    const overlaps = () => {
      const boxes = all(".box rect").map((box) => box.getBoundingClientRect());
      return boxes.filter((a, n) => boxes.slice(0, n).some((b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom)).length;
    };)" + body);
}

TEST(TypeScript, AcceptsRightUsesAndRejectsWrongOnes) {
  EXPECT_THAT(
      rejected_lines(
          Shop(),
          {R"(import { ArticleStage, Land, type ArticleInsert, type ArticleRow, type AuthorInsert, type Database } from "./schema";)",
           R"(const author: AuthorInsert = { email: "a", land: Land.de };)",
           R"(const draft: ArticleInsert = { id: "", author_id: 1, scores: [1], route: { a: { city: "", hours: null, stages: ["live"] } } };)",
           R"(const row: ArticleRow = { ...draft, stage: ArticleStage.live, summary: null };)",
           R"(const email: Database["public"]["Views"]["byline"]["Row"]["email"] = "a";)",
           R"(const missing: AuthorInsert = { land: "de" };)",
           R"(const label: ArticleRow = { ...row, stage: "gone" };)",
           R"(const key: AuthorInsert = { ...author, land: "it" };)",
           R"(const summary: string = row.summary;)", R"(const hours: number = row.route.a.hours;)",
           R"(const score: string = row.scores[0];)"}),
      ElementsAre("6", "7", "8", "9", "10", "11"));
}

TEST(Exports, KnowArraysWrappersFlattenedStructsAndPlainReferences) {
  const Workspace workspace;
  workspace.set_model(R"(enum class Mood { low, high }; struct Point { double x; };
    struct [[mb::wrapper, mb::references("User")]] UserId { long n; }; struct [[mb::db]] User { UserId id; };
    struct [[mb::db]] Day { long id; [[mb::array]] std::vector<Mood> moods; [[mb::flatten]] Point at; UserId who; };)");
  ASSERT_THAT(workspace.mb({"scan", "-o", "entries"}), Succeeds());
  EXPECT_THAT(
      rejected_lines(workspace, {R"(import type { DayRow } from "./schema";)",
                                 R"(const day: DayRow = { id: 1, moods: ["low"], at_x: 1.5, who: 2 };)",
                                 R"(const one: DayRow = { ...day, moods: "low" };)",
                                 R"(const odd: DayRow = { ...day, moods: ["odd"] };)"}),
      ElementsAre("3", "4"));
  const auto exported = [&](const char* form) {
    return workspace.mb({"export", form, "--entries", "entries"}).out;
  };
  EXPECT_THAT(exported("mermaid"), Says({"enum_day_moods[] moods\n", "at_x", "bigint who FK"}));
  EXPECT_THAT(exported("html"), Says({"enum_day_moods[] <small>low | high", "enum[]"}));
  EXPECT_THAT(exported("sql"), Says({R"("public"."enum_day_moods"[] NOT NULL)", R"(FOREIGN KEY ("who"))"}));
}

TEST(TypeScript, ClaimsNoMoreThanItKnows) {
  const Workspace workspace;
  workspace.set_model(R"x(struct [[mb::db, mb::primary_key("org", "id")]] Farm { long org; long id; };
    struct [[mb::db, mb::foreign_key_sql("at", "(org, farm) REFERENCES farm")]] Barn {
      long id; [[mb::unique]] long org; long farm;
      [[mb::type("year")]] int built; [[mb::type("address[]")]] int sites; [[mb::type("ext.hstore")]] int tags;
      [[mb::type("time(3)")]] int opens; [[mb::type("char(2)")]] int land; [[mb::type("citext")]] int mail; };)x");
  EXPECT_THAT(workspace.mb({"export", "ts"}).out,
              Says({"built: unknown;", "sites: unknown[];", "tags: { [key: string]: string | null };",
                    "opens: string;", "land: string;", "mail: string;", "isOneToOne: false"}));
}

TEST(TypeScript, KeepsAwkwardTextAsText) {
  Words use = {
      R"(import { Proto, type Database } from "./schema"; const label: "__proto__" = Proto.__proto__;)"};
  for (const std::string& text : awkward_texts()) {
    use.push_back(fmt::format(R"({{ const label: Database["public"]["Tables"][{0}]["Row"][{0}] = {0}; }})",
                              Json(text).dump(-1, ' ', true)));
  }
  EXPECT_THAT(rejected_lines(Awkward(), use), ElementsAre());
}

TEST(Mermaid, IsParsedAndDrawnWithEveryNameAsText) {
  const Shop plain;
  const Awkward awkward;
  export_to(plain, "mermaid", "shop.mmd");
  export_to(awkward, "mermaid", "awkward.mmd");
  const std::string diagram = plain.read("shop.mmd");
  EXPECT_THAT(diagram, Says({"text email UK", R"(text summary "nullable")",
                             R"("author" ||--o{ "article" : "author_id")", R"("article" }o..o{ "byline")"}));
  const Json sources = {diagram, awkward.read("awkward.mmd")};
  plain.write("sources.js", "const sources = " + sources.dump());
  const Json drawn =
      in_browser(plain,
                 fmt::format(R"(<script src="sources.js"></script><script src="{}"></script>)",
                             (npm_modules("exports") / "mermaid/dist/mermaid.min.js").string()),
                 R"(
    const results = [];
    for (const source of sources) {
      await mermaid.parse(source);
      const holder = document.createElement("div");
      holder.innerHTML = (await mermaid.render("drawn" + results.length, source)).svg;
      results.push({ names: [...holder.querySelectorAll(".label.name")].map((name) => name.textContent), markup: holder.querySelectorAll("img, script, em, strong, math").length });
    }
    return { results, broken: await mermaid.parse("erDiagram\n a { b", { suppressErrors: true }) };)");
  ASSERT_TRUE(drawn.contains("results")) << drawn;
  EXPECT_EQ(drawn["broken"], false);
  EXPECT_EQ(drawn["results"][0]["names"],
            Json({"article", "article_tag", "author", "byline", "land", "tag"}));
  EXPECT_EQ(drawn["results"][1]["markup"], 0);
  Words names;
  for (const std::string& text : awkward_texts()) names.push_back(replace_all(text, "\n", " "));
  EXPECT_THAT(drawn["results"][1]["names"].get<Words>(), testing::UnorderedElementsAreArray(names));
}

TEST(Page, ShowsTablesSourcesAndHazardsAndFindsThem) {
  const Shop workspace;
  ASSERT_THAT(workspace.mb({"generate", "first", "--entries", "entries"}), Succeeds());
  workspace.write("entries", replace_all(workspace.read("entries"), R"("name":"summary",)",
                                         R"("name":"summary","unique":true,)"));
  ASSERT_THAT(workspace.mb({"generate", "one_summary", "--entries", "entries"}), Succeeds());
  workspace.write(".mb/supabase/migrations/29990101000000_seed.sql", "SELECT 1;");
  const Json seen = on_page(workspace, R"(
    const seen = { overlaps: overlaps(), lines: all(".line").length, author: page.getElementById("t2").innerText, migrations: texts(".migration h3"), hazards: texts("ul .hazard") };
    type("EMAIL");
    seen.found = texts(".card h3 a");
    seen.lit = all(".box.lit").length;
    type("");
    page.querySelector("#b5 rect").dispatchEvent(new MouseEvent("click", { bubbles: true }));
    seen.chosen = texts(".card.chosen h3 a");
    seen.neighbours = all(".box.lit title").map((title) => title.textContent);
    seen.fetched = frames[0].performance.getEntriesByType("resource").length;
    return seen;)");
  ASSERT_FALSE(seen.contains("error")) << seen;
  EXPECT_EQ(seen["overlaps"], 0);
  EXPECT_EQ(seen["lines"], 6);
  EXPECT_THAT(seen["author"].get<std::string>(),
              Says({"model.hpp:12", "Someone who writes.", "email", "uq_author_email", "ix_author_land"}));
  EXPECT_EQ(seen["migrations"], Json({"first", "one_summary", "seed written by hand"}));
  EXPECT_THAT(seen["hazards"].get<Words>(), ElementsAre(HasSubstr("summary")));
  EXPECT_EQ(seen["found"], Json::array({"author", "byline"}));
  EXPECT_EQ(seen["lit"], 2);
  EXPECT_EQ(seen["chosen"], Json({"tag"}));
  EXPECT_EQ(seen["neighbours"], Json::array({"article_tag", "tag"}));
  EXPECT_EQ(seen["fetched"], 0);
  EXPECT_THAT(workspace.read("page.html"), Not(HasSubstr("http://")));
}

TEST(Page, KeepsAwkwardTextAsText) {
  const Json seen = on_page(
      Awkward(),
      R"(return { title: page.title, added: all("img, script").length, names: texts(".card h3 a"), comments: texts("p.comment") };)");
  ASSERT_FALSE(seen.contains("error")) << seen;
  EXPECT_EQ(seen["title"], "Database schema");
  EXPECT_EQ(seen["added"], 1);
  EXPECT_THAT(seen["names"].get<Words>(), testing::UnorderedElementsAreArray(awkward_texts()));
  EXPECT_EQ(seen["comments"], seen["names"]);
}

TEST(Page, OfTwoHundredTablesHasNoOverlapAndZoomsToWhatIsFound) {
  const Workspace workspace;
  std::string lines;
  // A long chain, a tree, a hub and a cycle.
  for (int n = 0; n < 200; ++n)
    lines += entry(fmt::format("item{}", n), fmt::format("item{}", n == 0    ? 3
                                                                   : n < 60  ? n - 1
                                                                   : n < 150 ? n / 2
                                                                             : 7))
                 .dump() +
             "\n";
  workspace.write("entries", lines);
  const Json seen = on_page(workspace, R"(
    const seen = { boxes: all(".box").length, overlaps: overlaps() };
    type("item137");
    const { width, left, right } = page.querySelector(".box.lit").getBoundingClientRect();
    return { ...seen, readable: width > 120 && left > 0 && right < 900 };)");
  EXPECT_EQ(seen, Json({{"boxes", 200}, {"overlaps", 0}, {"readable", true}}));
}

TEST(Page, StandsInRowsWithoutGraphviz) {
  Shop workspace;
  workspace.environment["PATH"] = workspace.root();
  const ProcessResult result = workspace.mb({"export", "html", "--entries", "entries"});
  EXPECT_THAT(result, Succeeds({"warning", "install Graphviz"}));
  EXPECT_THAT(result.out, HasSubstr("id=\"b5\""));
}

TEST(Exports, OfNothingAreStillWhole) {
  const Workspace workspace;
  workspace.write("entries", "");
  EXPECT_THAT(rejected_lines(workspace, {R"(import type { Database } from "./schema";)"}), ElementsAre());
  EXPECT_EQ(workspace.mb({"export", "mermaid", "--entries", "entries"}).out, "erDiagram\n");
  EXPECT_THAT(workspace.mb({"export", "html", "--entries", "entries"}).out, Says({"0 tables", "</html>"}));
  EXPECT_FALSE(workspace.has(".mb"));
}

}  // namespace
}  // namespace mb::test
