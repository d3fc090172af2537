#include "engines/sqlite/dialect/table_effect.hpp"

namespace mb::sqlite {
namespace {

using Kind = TableEffect::Kind;

class EffectReader {
 public:
  explicit EffectReader(const std::vector<Token>& tokens) : tokens_(tokens) {}

  TableEffect read() {
    if (accept({"with"})) skip_to({"delete", "insert", "replace", "select", "update", "values"});
    if (accept({"create"})) return read_create();
    if (accept({"drop", "table"})) {
      accept({"if", "exists"});
      return on_table(Kind::drop);
    }
    if (accept({"alter", "table"})) return read_alter();
    if (accept({"delete", "from"})) {
      TableEffect effect = on_table(Kind::delete_some);
      if (!skip_to({"where"})) effect.kind = Kind::delete_all;
      return effect;
    }
    const bool updates = accept({"update"});
    if (!updates && !accept({"insert"}) && !accept({"replace"})) return {};
    if (accept({"or"})) ++at_;
    accept({"into"});
    return on_table(updates ? Kind::update : Kind::insert);
  }

 private:
  TableEffect read_create() {
    if (!accept({"temp"}) && !accept({"temporary"})) accept({"virtual"});
    if (!accept({"table"})) return {};
    return on_table(accept({"if", "not", "exists"}) ? Kind::create_if_missing : Kind::create);
  }

  TableEffect read_alter() {
    TableEffect effect = on_table(Kind::rename);
    if (accept({"drop"})) {
      if (accept({"constraint"})) return {};
      accept({"column"});
      effect.kind = Kind::drop_column;
    } else if (!accept({"rename", "to"})) {
      return {};
    }
    effect.name = take_name();
    return effect;
  }

  TableEffect on_table(Kind kind) {
    std::string table = take_name();
    if (!accept({"."})) return {kind, std::move(table)};
    const bool is_main = folded(table) == "main";
    table = take_name();
    return {kind, is_main ? table : ""};
  }

  std::string take_name() { return at_ < tokens_.size() ? tokens_[at_++].value() : ""; }

  bool accept(std::initializer_list<std::string_view> words) {
    std::size_t next = at_;
    for (const std::string_view word : words) {
      if (next >= tokens_.size() || !tokens_[next].is(word)) return false;
      ++next;
    }
    at_ = next;
    return true;
  }

  /// Passes over what stands in brackets.
  bool skip_to(std::initializer_list<std::string_view> words) {
    for (; at_ < tokens_.size(); ++at_) {
      if (tokens_[at_].is_any(words)) return true;
      if (tokens_[at_].is("(")) at_ = closing_bracket(tokens_, at_);
    }
    return false;
  }

  const std::vector<Token>& tokens_;
  std::size_t at_ = 0;
};

}  // namespace

TableEffect table_effect(const std::vector<Token>& tokens) {
  TableEffect effect = EffectReader(tokens).read();
  return effect.table.empty() ? TableEffect() : effect;
}

void TableOrigins::follow(const TableEffect& effect) {
  const std::string table = folded(effect.table);
  const bool is_free = origins_.contains(table) && !origins_.at(table).exists;
  if (effect.kind == Kind::create || (effect.kind == Kind::create_if_missing && is_free))
    origins_[table] = {};
  if (effect.kind == Kind::rename) origins_[folded(effect.name)] = Origin{origin_of(effect.table)};
  if (effect.kind == Kind::rename || effect.kind == Kind::drop) origins_[table] = {.exists = false};
}

std::optional<std::string> TableOrigins::origin_of(const std::string& table) const {
  const auto found = origins_.find(folded(table));
  return found == origins_.end() ? table : found->second.name;
}

bool TableOrigins::has_made(const std::string& table) const {
  const auto found = origins_.find(folded(table));
  return found != origins_.end() && found->second.exists;
}

}  // namespace mb::sqlite
