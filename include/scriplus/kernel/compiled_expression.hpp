// A user's expression in the fields of one system, expanded into straight-line code as its rates
// are.
#pragma once

#include "scriplus/kernel/compiled.hpp"

namespace scriplus {
namespace detail {

// Equal for two systems with the same fields, parameters, geometry and equations, wherever they are
// kept: a constant in a header has another address in each source.
constexpr modular::Residue fingerprint(const Traced& system) {
  modular::Residue sum = 0;
  const auto mix = [&](modular::Residue x) { sum = modular::random(sum + x); };
  const auto name = [&](std::string_view text) {
    for (const char letter : text) mix(static_cast<unsigned char>(letter));
    mix(0);
  };
  const auto formula = [&](Ref x) { mix(system.graph.witness(x)); };
  for (const FieldEntry& field : system.fields) {
    name(field.name.view()), mix(field.spin), mix(field.ordinary ? 1 : 0);
  }
  for (const PrescribedEntry& field : system.prescribed) {
    name(field.name.view()), mix(field.spin), mix(field.falloff);
  }
  for (const ParameterEntry& parameter : system.parameters) name(parameter.name.view());
  for (const QuantityEntry& quantity : system.quantities) {
    name(quantity.name.view()), formula(quantity.value[0]), formula(quantity.value[1]);
  }
  for (const Ref x : system.metric) formula(x);
  for (const Ref x : {system.radius, system.delay, system.weight}) formula(x);
  mix(system.areal ? 1 : 0);
  for (int c = 0; c < system.owner.size(); ++c) formula(system.source[c]);
  return sum;
}

// The real planes of an expression, in the first-order variables. A real scalar has one.
constexpr std::vector<Expr> planes_of(Reduction& reduction, const Complex& value, int spin) {
  std::vector<Expr> planes{reduction.translate(value.re)};
  if (spin != 0 || !value.im.is_zero()) planes.push_back(reduction.translate(value.im));
  return planes;
}

template <const auto& expression>
constexpr Complex write_constant(Scope& scope) {
  return expression.write(scope);
}
using Writer = Complex (*)(Scope&);

// Each of the next two closes the system as a run does, so that a parameter which only the
// expression names stands for its number.
constexpr Message expression_fault(const System& system, Writer write) {
  Traced traced = system.detail;
  traced.closed = true;
  Scope scope(traced);
  write(scope);
  return traced.fault;
}

constexpr FrozenProgram freeze(const System& system, Writer write, int spin) {
  Traced traced = system.detail;
  traced.closed = true;
  Reduction reduction(traced);
  const std::vector<Expr> planes = planes_of(reduction, write(reduction.scope), spin);
  const Program program(reduction, planes);
  return {traced.graph, program.tape, program.inputs, static_cast<int>(planes.size()),
          program.channels};
}

template <const System& system, const auto& expression>
inline constexpr Message fault_of = expression_fault(system, write_constant<expression>);

template <const System& system, const auto& expression>
inline constexpr FrozenProgram frozen_expression =
    freeze(system, write_constant<expression>, expression.spin);

template <Reason reason>
struct ExpressionRefusal {
  static_assert(reason.empty,
                "scriplus refuses this expression, for the reason that it names here");
  static constexpr bool none = reason.empty;
};

// All that a run needs of a compiled expression. It is a constant, and a run knows it by its
// address.
template <std::floating_point Real>
struct ExpressionKernel {
  modular::Residue system;  // its fingerprint
  Writer write;
  const Expansion<Pack<Real>>* expansion;  // null where kernels are interpreted
};

template <const System& system, const auto& expression, std::floating_point Real>
constexpr ExpressionKernel<Real> make_expression_kernel() {
  ExpressionKernel<Real> result{fingerprint(system.detail), write_constant<expression>, nullptr};
  if constexpr (Verdict<system>::none &&
                ExpressionRefusal<as_reason<fault_of<system, expression>>()>::none &&
                expand_kernels) {
    result.expansion = &expansion<frozen_expression<system, expression>, Pack<Real>>;
  }
  return result;
}

template <const System& system, const auto& expression, std::floating_point Real>
inline constexpr ExpressionKernel<Real> expression_kernel =
    make_expression_kernel<system, expression, Real>();

}  // namespace detail

// What `compile` makes of an expression. Its type holds neither the system nor the formula, so one
// source file can compile it for others. As part of a larger expression it is interpreted.
template <int spin_, std::floating_point Real = double>
struct CompiledExpression {
  static constexpr int spin = spin_;

  constexpr explicit CompiledExpression(const detail::ExpressionKernel<Real>& kernel)
      : kernel_(&kernel) {}

  constexpr Complex write(Scope& scope) const { return kernel_->write(scope); }
  [[nodiscard]] constexpr const detail::ExpressionKernel<Real>& kernel() const { return *kernel_; }

 private:
  const detail::ExpressionKernel<Real>* kernel_;
};

// The expression must be a constexpr variable, at namespace scope or static.
template <const System& system, const auto& expression, std::floating_point Real = double>
  requires Expression<std::remove_cvref_t<decltype(expression)>>
constexpr auto compile() {
  detail::note_width<Real>();
  return CompiledExpression<expression.spin, Real>(
      detail::expression_kernel<system, expression, Real>);
}

}  // namespace scriplus
