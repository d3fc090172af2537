#include "link/type_resolver.hpp"

#include <fmt/format.h>

#include "sql/types.hpp"

namespace mb::link {

TypeResolver::TypeResolver(const Dialect& dialect, const Config& config, Diagnostics& diagnostics)
    : dialect_(dialect), diagnostics_(diagnostics) {
  const auto own = config.engine_types.find(std::string(dialect.info().name));
  if (own != config.engine_types.end()) add_mappings(own->second.types, Scope::this_engine);
  add_mappings(config.types, Scope::all_engines);
}

void TypeResolver::add_mappings(const TypeMap& types, Scope scope) {
  for (const auto& [name, type] : types) {
    if (mapped_.contains(name)) continue;
    mapped_[name] = {type.text,
                     parse(type.text, scope, type.where).value_or(Domain{DomainKind::sql, type.text})};
  }
}

const MappedType* TypeResolver::mapped(const Names& type_names) const {
  for (const std::string& name : type_names) {
    if (const auto found = mapped_.find(name); found != mapped_.end()) return &found->second;
  }
  return nullptr;
}

std::optional<Domain> TypeResolver::written(const Record& record, const EntryColumn& column) {
  const std::string& text = column.domain.name;
  const Location where = record.at(column.type_at.value_or(column.where));
  const std::string own_prefix = std::string(dialect_.info().name) + ":";
  if (!record.entry.provisional && text.starts_with(own_prefix))
    return parse(text.substr(own_prefix.size()), Scope::this_engine, where);
  return parse(text, column.own_type ? Scope::this_engine : Scope::all_engines, where);
}

std::optional<Domain> TypeResolver::parse(const std::string& text, Scope scope, const Location& where) {
  if (const auto known = parsed_.find({scope, text}); known != parsed_.end()) return known->second;
  try {
    return parsed_[{scope, text}] =
               scope == Scope::this_engine ? dialect_.parse_own_type(text, where) : parse_type(text, where);
  } catch (const Error& error) {
    for (const Diagnostic& diagnostic : error.diagnostics()) diagnostics_.add(diagnostic);
    return std::nullopt;
  }
}

std::vector<Remark> mapped_on_other_engines(const Config& config, const Names& type_names) {
  std::vector<Remark> remarks;
  for (const auto& [engine, own] : config.engine_types) {
    for (const std::string& name : type_names) {
      if (const auto found = own.types.find(name); found != own.types.end())
        remarks.push_back(
            {found->second.where, fmt::format("[types.{}] maps it for that engine alone", engine)});
    }
  }
  return remarks;
}

}  // namespace mb::link
