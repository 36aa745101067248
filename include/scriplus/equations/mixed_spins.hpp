// A mismatch of spin weights. The faulty term carries it to the equation or definition that holds
// the term, so that the compiler's message can name the field.
#pragma once

#include <type_traits>

#include "scriplus/algebra/reason.hpp"
#include "scriplus/equations/field.hpp"

namespace scriplus::detail {

// The first field or quantity in an expression, or void.
template <class T>
struct SubjectOf {
  using type = void;
};
template <Name name, int spin>
struct SubjectOf<Field<name, spin>> {
  using type = Field<name, spin>;
};
template <Name name, int spin>
struct SubjectOf<Quantity<name, spin>> {
  using type = Quantity<name, spin>;
};

template <class... Terms>
struct FirstSubject : SubjectOf<void> {};
template <class First, class... Rest>
struct FirstSubject<First, Rest...>
    : std::conditional_t<std::is_void_v<typename SubjectOf<First>::type>, FirstSubject<Rest...>,
                         SubjectOf<First>> {};

enum class SpinRule { sum, difference, dot, quotient, equation, definition };

// Two things, each with its subject and its spin weight, that break a rule.
template <SpinRule rule, class Left, int left, class Right, int right>
struct SpinFault {
  template <class Subject>
  static constexpr Message a_term() {
    if constexpr (std::is_void_v<Subject>) {
      return Message::of("a term without fields");
    } else {
      return Message::of("a term in ", Subject::name);
    }
  }

  static constexpr Message text() {
    constexpr std::string_view rules[] = {
        "the terms of a sum must have the same",
        "the terms of a difference or an equation must have the same",
        "the factors of dot must have the same",
        "only a scalar can divide, as any other field has zeros",
        "an equation must have the spin weight of its field",
        "a quantity must have that of its value"};
    return Message::of("mixed spin weights: ", rules[static_cast<int>(rule)], ", but ",
                       rule >= SpinRule::equation ? "it" : a_term<Left>().view(), " has ", left,
                       " and ", a_term<Right>().view(), " has ", right);
  }
};

template <Reason reason>
struct MixedSpins {
  static_assert(reason.empty, "scriplus refuses mixed spin weights, as it explains here");
};

template <class Owner, class Fault>
constexpr Message name_fault() {
  if constexpr (std::is_void_v<Owner>) {
    return Fault::text();
  } else {
    return Message::of(AnyField<Owner> ? "field " : "quantity ", Owner::name, ": ",
                       Fault::text().view());
  }
}
template <class Owner, class Fault>
inline constexpr Message spin_message = name_fault<Owner, Fault>();

// To make one stops the compiler.
template <class Owner, class Fault>
using SpinRefusal = MixedSpins<as_reason<spin_message<Owner, Fault>>()>;

// The last argument lets argument-dependent lookup find the functions of namespace scriplus.
template <int spin_, class Fault_, class = Scope>
struct Mismatch {
  static constexpr int spin = spin_;
  using Fault = Fault_;

  // Reached only outside an equation or a definition.
  static constexpr Complex write(Scope&) {
    [[maybe_unused]] const SpinRefusal<void, Fault> refusal;
    return {};
  }
};

template <class T>
inline constexpr bool is_mismatch = false;
template <int spin, class Fault>
inline constexpr bool is_mismatch<Mismatch<spin, Fault>> = true;

template <int spin, class First, class... Rest>
constexpr auto first_mismatch() {
  if constexpr (is_mismatch<First>) {
    return Mismatch<spin, typename First::Fault>{};
  } else {
    return first_mismatch<spin, Rest...>();
  }
}

}  // namespace scriplus::detail
