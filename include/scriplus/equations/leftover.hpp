// Words for a second derivative that is no part of a wave operator.
#pragma once

#include "scriplus/equations/system.hpp"
#include "scriplus/equations/vanishing.hpp"
#include "scriplus/symbolic/calculus.hpp"

namespace scriplus::detail {

constexpr Message scientific(long double x) {
  int exponent = 0;
  const long double size = x < 0 ? -x : x;
  if (size >= 0.1L && size < 1e4L) return Message::of(static_cast<double>(x));
  for (; x > -0.9995L && x < 0.9995L; x *= 10) --exponent;
  for (; x <= -9.995L || x >= 9.995L; x /= 10) ++exponent;
  return Message::of(static_cast<double>(x), "e", exponent);
}

// Its size at one place, or what it takes to make it differ from zero there.
constexpr Message describe_coefficient(Traced& system, const Expr& coefficient) {
  const Vanishing test(system.graph, coefficient);
  const auto value = [&](auto is_varied) {
    const auto result = test.at([&](Symbol symbol) -> long double {
      if (is_varied(symbol)) return 0.1L + symbol.code() % 97 / 970.0L;
      if (symbol.sort == Sort::parameter) return system.parameters[symbol.index].value;
      if (symbol.sort == Sort::radius) return 3;
      const Place place{.cos_phi = 12 / 13.0L, .sin_phi = 5 / 13.0L};
      return symbol.sort == Sort::direction ? place.direction(symbol.index, symbol.slot) : 0;
    });
    return result && !result->is_zero() ? result->value : 0;
  };
  if (const long double size = value([](Symbol) { return false; }); size != 0) {
    const bool rounding = size > -1e-14L && size < 1e-14L;
    return Message::of("the coefficient ", scientific(size).view(), " at R = 3",
                       rounding ? " (a rounded constant does not cancel)" : "");
  }
  const auto is_field = [](Symbol symbol) { return (on(symbol.sort) & on_fields) != 0; };
  if (value(is_field) != 0) return Message::of("a coefficient that holds the fields");
  for (int k = 0; k < system.parameters.size(); ++k) {
    if (value([&](Symbol s) { return is_field(s) || s == Symbol{Sort::parameter, k}; }) == 0) {
      continue;
    }
    return Message::of("a coefficient that is not zero for other values of parameter ",
                       system.parameters[k].name.view());
  }
  return Message::of("a coefficient that is not shown to vanish everywhere");
}

// The first second derivative in a residual, other than the box of a wave field.
constexpr Message describe_leftover(Traced& system, const Expr& residual) {
  constexpr std::string_view vectors[] = {"psi", "psib", "D_1", "D_2"};
  for (int c = 0; c < system.owner.size(); ++c) {
    const FieldEntry& field = system.fields[system.owner[c]];
    for (const int slot : {0, 5, 2, 3, 6, 7, 10, 15, 11, box_slot}) {
      if (slot == box_slot && !field.ordinary) continue;
      const Expr coefficient = partial(system.graph, {Sort::second, c, slot})(residual);
      if (vanishes(system.graph, coefficient)) continue;
      const std::string_view part = field.spin == 0 ? "" : c == field.first ? "Re " : "Im ";
      const Message term = slot == box_slot ? Message::of("box(", part, field.name.view(), ")")
                                            : Message::of(vectors[slot / 4], "(", vectors[slot % 4],
                                                          "(", part, field.name.view(), "))");
      return Message::of(term.view(), " is left over, with ",
                         describe_coefficient(system, coefficient).view());
    }
  }
  return Message::of("a second derivative is left over");
}

}  // namespace scriplus::detail
