#include "contact.hpp"

int main() {
  ContactBook book;
  emit book.added(Contact());
}
