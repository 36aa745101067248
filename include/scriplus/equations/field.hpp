// The named things that equations are made of.
#pragma once

#include "scriplus/equations/given.hpp"

namespace scriplus {
namespace detail {

constexpr Complex symbols_of(Traced& system, const FieldEntry& field) {
  const auto part = [&](int c) { return leaf(system.graph, {Sort::field, field.first + c}); };
  return {part(0), field.spin == 0 ? Expr() : part(1)};
}

// A bad field is evolved as a finite part plus another field times this function, which grows like
// log W. It vanishes with its slope at the inner edge, so that boundary data need not be split.
constexpr Expr subtracted_logarithm(Traced& system, const Expr& W) {
  const Expr ratio = leaf(system.graph, {Sort::parameter, inner_weight_parameter}) / W;
  return ratio - 1 - log(ratio);
}

}  // namespace detail

// An unknown that falls off like 1/R: a real scalar (spin 0), a covector on the sphere (1), or a
// trace-free symmetric tensor on it (2).
template <Name name_, int spin_ = 0>
struct Field {
  static_assert(0 <= spin_ && spin_ <= 2, "the spin weight of a field is 0, 1 or 2");
  static_assert(name_.view().size() <= detail::longest_name, "a name has at most 32 characters");
  static constexpr std::string_view name = name_.view();
  static constexpr int spin = spin_;

  static constexpr Complex write(Scope& scope) {
    detail::Traced& system = detail::ScopeAccess::system(scope);
    const int index = detail::find_name(system.fields, name);
    const bool declared = index >= 0 && system.fields[index].spin == spin;
    if (index < 0) {
      system.refuse("field ", name, ": it is used but has no equation; add one to compose");
    } else if (!declared) {
      system.refuse("field ", name, ": two fields of different spin weights have this name");
    }
    if (!declared) return {scope(1), spin == 0 ? 0 : 1};
    const detail::FieldEntry& field = system.fields[index];
    const Complex value = detail::symbols_of(system, field);
    if (field.logarithm < 0) return value;
    return value + detail::subtracted_logarithm(system, scope.weight()) *
                       detail::symbols_of(system, system.fields[field.logarithm]);
  }
};

template <class T>
inline constexpr bool is_field = false;
template <Name name, int spin>
inline constexpr bool is_field<Field<name, spin>> = true;
template <class T>
concept AnyField = is_field<T>;

// A number in an equation or a map. One that has a name can be changed at run time.
class Parameter {
 public:
  static constexpr int spin = 0;

  constexpr Parameter(double fixed = 0) : value_(fixed) {}
  constexpr Parameter(std::string_view name, double default_value)
      : name_(detail::Label::of(name)), value_(default_value) {
    if (name.empty() || name.size() > detail::longest_name) {
      throw std::invalid_argument("the name of a parameter has 1 to 32 characters");
    }
  }

  [[nodiscard]] constexpr std::string_view name() const { return name_.view(); }
  [[nodiscard]] constexpr double value() const { return value_; }

  constexpr Complex write(Scope& scope) const {
    if (name_.empty()) return {scope(value_)};
    detail::Traced& system = detail::ScopeAccess::system(scope);
    int index = detail::find_name(system.parameters, name());
    if (index < 0) {
      if (system.closed) return {scope(value_)};
      index = system.parameters.size();
      system.parameters.push({name_, value_});
    } else if (system.parameters[index].value != value_) {
      system.refuse("parameter ", name(), ": it is given two different default values");
    }
    return {detail::leaf(system.graph, {detail::Sort::parameter, index})};
  }

 private:
  detail::Label name_;
  double value_;
};

// A name for an expression, given by `define`. It may stand in equations and be evaluated on a
// grid.
template <Name name_, int spin_ = 0>
struct Quantity {
  static_assert(name_.view().size() <= detail::longest_name, "a name has at most 32 characters");
  static constexpr std::string_view name = name_.view();
  static constexpr int spin = spin_;

  static constexpr Complex write(Scope& scope) {
    detail::Traced& system = detail::ScopeAccess::system(scope);
    const int index = detail::find_name(system.quantities, name);
    if (index < 0) {
      system.refuse("quantity ", name, ": it is used before its definition; add one with define");
      return {scope(1)};
    }
    if (system.quantities[index].spin != spin) {
      system.refuse("quantity ", name, ": it is used with spin weight ", spin, " but defined with ",
                    system.quantities[index].spin, "; declare it once");
    }
    const auto& value = system.quantities[index].value;
    return {Expr(system.graph, value[0]), Expr(system.graph, value[1])};
  }
};

}  // namespace scriplus
