// From fields and their time derivatives to the first-order variables.
#pragma once

#include "scriplus/evolution/sampler.hpp"

namespace scriplus::detail {

// Data on a set of spheres. The planes of U in `values` hold U, and in `slopes` d_x U. The planes
// of P in `slopes` hold d_t U.
template <std::floating_point Real>
class Data {
 public:
  Planes<Real> values, slopes;

  [[gnu::cold]] Data(Domain<Real>& domain, const std::vector<long double>& sites)
      : values(zero_planes<Real>(domain.layout().planes(), domain.sphere.modes(),
                                 static_cast<int>(sites.size()))),
        slopes(values),
        domain_(domain),
        sites_(static_cast<int>(sites.size())),
        shapes_(domain.model.state_shapes()),
        pass_(domain.context, domain.model.data(), sites),
        reduced_(values) {}

  // The harmonics that the grid has, from a sampler that has at least those. Its site `first` is
  // the first of these.
  void take(int f, const Sampler<Real>& from, int first = 0) {
    using Part = Sampler<Real>;
    const auto row = [&](Planes<Real>& array, Role role, int c, int mode) {
      return &array(domain_.layout().shape(f, role).first + c, mode, 0);
    };
    for (int c = 0; c < domain_.field(f).components(); ++c) {
      for (int mode = 0; mode < domain_.sphere.modes(); ++mode) {
        const int k = from.sphere.index(domain_.sphere.degree(mode), domain_.sphere.order(mode));
        std::copy_n(from.row(Part::value, c, k) + first, sites_, row(values, Role::U, c, mode));
        std::copy_n(from.row(Part::slope, c, k) + first, sites_, row(slopes, Role::U, c, mode));
        if (domain_.field(f).ordinary) continue;
        std::copy_n(from.row(Part::rate, c, k) + first, sites_, row(slopes, Role::P, c, mode));
      }
    }
  }

  // Fills in the other planes of `values`.
  void reduce() {
    for (int sweep = 0; sweep < data_sweeps(domain_.model.analysis->system); ++sweep) {
      pass_.project(values, slopes, shapes_, reduced_);
      std::swap(values, reduced_);
    }
  }

 private:
  Domain<Real>& domain_;
  int sites_;
  std::vector<Shape> shapes_;
  Pass<Real> pass_;
  Planes<Real> reduced_;
};

}  // namespace scriplus::detail
