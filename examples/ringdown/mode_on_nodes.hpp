// One mode of a field on its way to scri, for the picture in a report.
#pragma once

#include <vector>

#include "scriplus/app.hpp"

namespace ringdown {

// The real or the imaginary part of a mode of the expression's conjugate, at each radial node. For
// R J, that is the strain at scri.
template <scriplus::Expression X>
std::vector<double> mode_on_nodes(scriplus::BasicEvolution<>& run, const X& expression, int l,
                                  int m, bool is_real) {
  using namespace scriplus;
  const auto coefficients = run.coefficients(expression);
  const Collocation<double> grid = run.collocation();
  std::vector<double> values;
  for (int i = 0; i < run.radii(); ++i) {
    Modes<double> conjugate(-X::spin, l);
    for (const int order : {m, -m}) {
      const int k = grid.sphere().index(l, order);
      conjugate(l, order) = {coefficients(0, k, i), X::spin == 0 ? 0 : -coefficients(1, k, i)};
    }
    const std::complex<double> mode = app::Multipoles<double>::of(conjugate)(l, m);
    values.push_back(is_real ? mode.real() : mode.imag());
  }
  return values;
}

}  // namespace ringdown
