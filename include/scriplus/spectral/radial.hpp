// The radial grid: subdomains side by side in a coordinate x that ascends from scri.
#pragma once

#include <algorithm>
#include <concepts>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "scriplus/algebra/digits.hpp"
#include "scriplus/simd/pack.hpp"
#include "scriplus/spectral/banded.hpp"
#include "scriplus/spectral/subdomain.hpp"

namespace scriplus::detail {

enum class End { lower, upper };

// A row is stride() numbers: the nodes of each subdomain in turn, then padding. Operators act on
// each subdomain alone; coupling them is the job of penalties, made from trace() and lift().
template <std::floating_point Real>
class Radial {
 public:
  using End = detail::End;

  explicit Radial(std::vector<Subdomain> subdomains) : subdomains_(std::move(subdomains)) {
    check_layout();
    std::vector<Stencil> derivative;
    std::vector<Stencil> dissipation;
    for (const Subdomain& domain : subdomains_) {
      SubdomainTables tables = tabulate(domain);
      first_.push_back(size());
      bases_.emplace_back(domain.scheme == Scheme::finite_difference ? std::vector<long double>{}
                                                                     : tables.nodes);
      for (int i = 0; i < domain.points; ++i) {
        nodes_.push_back(tables.nodes[i]);
        weights_.push_back(tables.weights[i]);
        mass_.push_back(tables.mass[i]);
        derivative.push_back(std::move(tables.derivative[i]));
        dissipation.push_back(std::move(tables.dissipation[i]));
        derivative.back().first += first_.back();
        dissipation.back().first += first_.back();
      }
    }
    first_.push_back(size());
    derivative_ = BandedMatrix<Real>(derivative);
    dissipation_ = BandedMatrix<Real>(dissipation);
  }

  [[nodiscard]] int size() const { return static_cast<int>(nodes_.size()); }
  [[nodiscard]] int stride() const { return padded<Real>(size()); }
  [[nodiscard]] int subdomains() const { return static_cast<int>(subdomains_.size()); }
  [[nodiscard]] const Subdomain& subdomain(int d) const { return subdomains_[d]; }
  // The index of subdomain d's first node; first(subdomains()) is size().
  [[nodiscard]] int first(int d) const { return first_[d]; }
  [[nodiscard]] long double node(int i) const { return nodes_[i]; }
  // The quadrature of dx. For alpha > 1 some weights are negative, so it is no norm.
  [[nodiscard]] Real weight(int i) const { return static_cast<Real>(weights_[i]); }
  // The diagonal mass matrix: the quadrature of ((x - from) / (to - from))^alpha dx, always
  // positive.
  [[nodiscard]] Real mass(int i) const { return static_cast<Real>(mass_[i]); }

  [[nodiscard]] bool has_finite_differences() const {
    return std::ranges::any_of(
        subdomains_, [](const Subdomain& s) { return s.scheme == Scheme::finite_difference; });
  }

  [[nodiscard]] const BandedMatrix<Real>& derivative() const { return derivative_; }
  [[nodiscard]] const BandedMatrix<Real>& dissipation() const { return dissipation_; }

  // d/dx of `count` rows. The padding of `out` becomes zero. The arrays must not overlap.
  void differentiate(const Real* rows, Real* out, int count) const {
    derivative_.multiply(rows, out, count);
  }

  // Adds Kreiss-Oliger dissipation on the finite-difference subdomains. Away from their ends, the
  // shortest wave decays at the rate strength / spacing. The padding of `out` is left as it is.
  void dissipate(const Real* rows, Real* out, int count, Real strength) const {
    if (has_finite_differences()) dissipation_.accumulate(rows, out, count, strength);
  }

  // The value at x, which is extrapolated if it is off the grid. An interface belongs to the
  // subdomain below it.
  [[nodiscard]] Stencil stencil(long double x) const {
    int d = 0;
    while (d + 1 < subdomains() && x > subdomain(d).to) ++d;
    Stencil result = stencil_at(d, x);
    result.first += first(d);
    return result;
  }

  // The same on the grid, as the weights of all nodes.
  [[nodiscard]] std::vector<Real> interpolation(long double x) const {
    if (x >= subdomains_.front().from && x <= subdomains_.back().to) {
      const Stencil weights = stencil(x);
      std::vector<Real> row(size());
      for (int i = 0; i < size(); ++i) row[i] = static_cast<Real>(weights.at(i));
      return row;
    }
    throw std::invalid_argument("x = " + detail::digits_of(x) +
                                " is off the grid; choose it from " +
                                detail::digits_of(subdomains_.front().from) + " to " +
                                detail::digits_of(subdomains_.back().to));
  }

  // The weights of subdomain d's nodes for the value at one of its ends.
  [[nodiscard]] std::vector<Real> trace(int d, End end) const {
    const Stencil stencil = stencil_at(d, end);
    std::vector<Real> row(subdomain(d).points);
    for (int i = 0; i < subdomain(d).points; ++i) row[i] = static_cast<Real>(stencil.at(i));
    return row;
  }

  // The trace over the mass: what a unit flux through that end adds to the rate at each node.
  [[nodiscard]] std::vector<Real> lift(int d, End end) const {
    if (end == End::lower && subdomain(d).alpha > 0) {
      throw std::invalid_argument(
          "nothing can enter at the lower end of a subdomain with alpha > 0, where its weight "
          "vanishes; set alpha = 0 there");
    }
    const Stencil stencil = stencil_at(d, end);
    std::vector<Real> row(subdomain(d).points);
    for (int i = 0; i < subdomain(d).points; ++i) {
      row[i] = static_cast<Real>(stencil.at(i) / mass_[first(d) + i]);
    }
    return row;
  }

 private:
  void check_layout() const {
    if (subdomains_.empty()) {
      throw std::invalid_argument("the radial grid is empty; give it at least one subdomain");
    }
    int points = 0;
    for (int d = 0; d < subdomains(); ++d) {
      validate(subdomain(d));
      if (d > 0 && subdomain(d).from != subdomain(d - 1).to) {
        throw std::invalid_argument("radial subdomain " + std::to_string(d) +
                                    " does not touch the one before; start it where that one ends");
      }
      points += subdomain(d).points;
      if (points > max_radial_points) {
        throw std::invalid_argument("the radial grid is too large; use at most " +
                                    std::to_string(max_radial_points) + " points in all");
      }
    }
  }

  [[nodiscard]] Stencil stencil_at(int d, long double x) const {
    if (subdomain(d).scheme != Scheme::finite_difference) return {0, bases_[d].values(x)};
    return interpolate(subdomain(d), {nodes_.begin() + first(d), nodes_.begin() + first(d + 1)}, x);
  }
  [[nodiscard]] Stencil stencil_at(int d, End end) const {
    return stencil_at(d, end == End::lower ? subdomain(d).from : subdomain(d).to);
  }

  std::vector<Subdomain> subdomains_;
  std::vector<int> first_;
  std::vector<LagrangeBasis> bases_;  // of the spectral subdomains
  std::vector<long double> nodes_, weights_, mass_;
  BandedMatrix<Real> derivative_, dissipation_;
};

}  // namespace scriplus::detail
