#pragma once

// The precompiled header brings everything that these records use.

struct [[mb::db]] Author {
  mb::Uuid id;
  std::string name;
};

struct [[mb::db]] Book {
  mb::Uuid id;
  mb::Ref<Author> author;
  std::optional<std::string> subtitle;
};
