// What a run or a host code is given: a system, and its kernel if that has been compiled.
#pragma once

#include "scriplus/checks/checks.hpp"
#include "scriplus/kernel/kernel.hpp"

namespace scriplus {

// A system with its kernel. One source file can compile it for others to run, with the same vector
// flags. Every run begins with one of the functions below, so they refuse a mixture.
template <std::floating_point Real>
struct Compiled {
  const System* system = nullptr;
  const detail::Expansion<Pack<Real>>* expansion = nullptr;
};

template <const System& system, std::floating_point Real = double>
Compiled<Real> compile() {
  static_assert(detail::Verdict<system>::none);
  detail::note_width<Real>();
  detail::require_one_width(detail::vector_widths);
  if constexpr (detail::expand_kernels) {
    return {&system, &detail::expansion<detail::frozen<system>, Pack<Real>>};
  } else {
    return {&system, nullptr};
  }
}

// The same results from a loop over the operations: no time to compile, and several times as long
// to run. The system may be made at run time, and must outlive the constructor that takes this.
template <std::floating_point Real = double>
Compiled<Real> interpret(const System& system) {
  detail::note_width<Real>();
  detail::require_one_width(detail::vector_widths);
  return {&system, nullptr};
}

}  // namespace scriplus
