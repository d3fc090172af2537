#include <shop/order.hpp>

bool shop::has_note(const Order& order) { return !order.note.empty(); }
