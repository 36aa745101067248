// What a run is given at each stage: the time, and fields that a callback fills. See
// docs/sources.md.
#pragma once

#include "scriplus/equations/scope.hpp"

namespace scriplus {
namespace detail {

// Here and in Prescribed, the unnamed argument lets argument-dependent lookup find the arithmetic
// of namespace scriplus.
template <class = Scope>
struct Time {
  static constexpr int spin = 0;
  static constexpr Complex write(Scope& scope) { return {scope.time()}; }
};

constexpr Complex write_prescribed(Scope& scope, std::string_view name, int spin, int falloff) {
  Traced& system = ScopeAccess::system(scope);
  const auto refused = [&](std::string_view why) {
    system.refuse("prescribed field ", name, ": ", why);
    return Complex{scope(1), spin == 0 ? 0 : 1};
  };
  if (find_name(system.fields, name) >= 0) return refused("an evolved field has this name too");
  int index = find_name(system.prescribed, name);
  if (index < 0) {
    if (system.closed) return refused("the system does not hold it");
    if (system.prescribed.size() == most_prescribed) return refused("a system has at most 16");
    index = system.prescribed.size();
    system.prescribed.push(
        {{decltype(FieldEntry::name)::of(name), spin, system.prescribed_components()}, falloff});
  }
  const PrescribedEntry& field = system.prescribed[index];
  if (field.spin != spin || field.falloff != falloff) {
    return refused("two of different spin weight or fall-off have this name");
  }
  const auto part = [&](int c) {
    return leaf(system.graph, {Sort::prescribed, field.first + c, 1});
  };
  return {part(0), spin == 0 ? Expr() : part(1)};
}

}  // namespace detail

namespace notation {

// A field that `run.prescribe` gives, and that is not evolved. It falls off like R^-falloff or
// faster, which the checks assume and the run verifies. The default suits a source.
template <Name name_, int spin_ = 0, int falloff_ = 3, class = Scope>
struct Prescribed {
  static_assert(0 <= spin_ && spin_ <= 2, "the spin weight of a prescribed field is 0, 1 or 2");
  static_assert(0 <= falloff_ && falloff_ <= 12, "the fall-off of a prescribed field is 0 to 12");
  static_assert(name_.view().size() <= detail::longest_name, "a name has at most 32 characters");
  static constexpr std::string_view name = name_.view();
  static constexpr int spin = spin_, falloff = falloff_;

  static constexpr Complex write(Scope& scope) {
    return detail::write_prescribed(scope, name, spin, falloff);
  }
};

namespace coordinates {
// The background's time, which is t + R + the delay of the map.
inline constexpr detail::Time<> T;
}  // namespace coordinates

}  // namespace notation
}  // namespace scriplus
