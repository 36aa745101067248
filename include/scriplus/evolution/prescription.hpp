// What a run knows of a prescribed field. The callbacks themselves are in evolution/callbacks.hpp,
// which only a program that has one compiles.
#pragma once

#include <memory>

#include "scriplus/grid/domain.hpp"

namespace scriplus::detail {

// The harmonics of a prescribed field, against those of a mesh.
struct Content {
  int highest = 0;       // the degree that matters
  double lost = 0;       // the part that the mesh lacks, unless that is negligible
  bool needs_m = false;  // whether an axisymmetric mesh would lack some at any lmax
};

// A prescribed field on one mesh.
template <std::floating_point Real>
class Supply {
 public:
  virtual ~Supply() = default;

  // Writes its own planes of the domain's prescribed fields.
  virtual void fill(Real time) = 0;
  // It throws if the field falls off more slowly than it is declared to.
  virtual Content inspect(Real time) = 0;
  // How far its interpolant is off between the nodes, over its size.
  virtual double misfit(Real time) = 0;
};

template <std::floating_point Real>
class Prescription {
 public:
  Content content;  // as first found

  virtual ~Prescription() = default;
  [[nodiscard]] virtual std::unique_ptr<Supply<Real>> on(Domain<Real>& domain) const = 0;
};

// A source is looked at ahead of the run, at so many times within so many light crossings of the
// grid. The times are in no simple ratio, so that they are not all zeros of one oscillation.
inline constexpr int looks_ahead = 8, crossings_ahead = 4;
inline long double look_ahead(int k, long double crossing) {
  return crossings_ahead * crossing * std::pow(k / (looks_ahead - 1.0L), 1.3L);
}

}  // namespace scriplus::detail
