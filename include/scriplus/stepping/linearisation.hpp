// The right-hand side, linearised about a spherically symmetric background. It then mixes no two
// harmonics and is the same for every m, so each l has one matrix for each group of coupled planes.
// The matrices are measured on the right-hand side itself, with all its boundary terms.
#pragma once

#include <iterator>
#include <numeric>

#include "scriplus/stepping/method.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Linearisation {
 public:
  struct Group {
    std::vector<int> planes;
    std::vector<RowMatrix<Real>> of_degree;  // on the padded radial rows of the planes, end to end
    std::vector<std::vector<Real>> of_inflow;  // for each l, such a row for the data of each plane
  };

  [[gnu::cold]] Linearisation(Domain<Real>& domain, Problem<Real>& problem)
      : domain_(domain),
        problem_(problem),
        probe_(domain.make_state()),
        response_(probe_),
        opposite_(probe_),
        entering_(probe_.shape()[0] * probe_.shape()[1]) {
    Reduction& r = domain.reduction();
    for (const Expr& rate : r.rates()) {
      if ((r.graph.depends(rate.in(r.graph)) & on(Sort::direction)) == 0) continue;
      throw std::invalid_argument(
          "the equations or the map depend on angle, so implicit steps cannot be taken; use the "
          "explicit ones");
    }
    problem.probe(probe_, response_);
    small_ = probe_size(domain, response_);
    find_groups();
  }

  // Their matrices are not yet made.
  [[nodiscard]] const std::vector<Group>& groups() const { return groups_; }

  // One column of every matrix at a time.
  [[gnu::cold]] std::vector<Group> measure() {
    std::vector<Group> groups = groups_;
    const int stride = domain_.radial.stride();
    int columns = 0;
    for (Group& group : groups) {
      const int size = static_cast<int>(group.planes.size()) * stride;
      group.of_degree.assign(domain_.sphere.lmax() + 1, RowMatrix<Real>(size));
      group.of_inflow.resize(domain_.sphere.lmax() + 1);
      columns = std::max(columns, size);
    }
    // Each group that has a plane n, in each degree.
    const auto each_matrix = [&](int n, const auto& visit) {
      for (Group& group : groups) {
        for (int l = 0; l <= domain_.sphere.lmax() && n < std::ssize(group.planes); ++l) {
          visit(group, l, domain_.sphere.index(l, 0));
        }
      }
    };
    const auto read = [&](const Group& group, int mode, auto to) {
      for (const int plane : group.planes) to = std::copy_n(&response_(plane, mode, 0), stride, to);
    };
    for (int n = 0; n < columns / stride; ++n) {
      for (int i = 0; i < domain_.radial.size(); ++i) {
        each_matrix(n, [&](Group& group, int, int mode) { probe_(group.planes[n], mode, i) = 1; });
        respond();
        each_matrix(n, [&](Group& group, int l, int mode) {
          read(group, mode, &group.of_degree[l](n * stride + i, 0));
        });
      }
      if (domain_.mesh.inner != InnerBoundary::inflow) continue;
      each_matrix(n, [&](Group& group, int, int mode) {
        entering_[group.planes[n] * domain_.sphere.modes() + mode] = 1;
      });
      respond();
      each_matrix(n, [&](Group& group, int l, int mode) {
        read(group, mode, std::back_inserter(group.of_inflow[l]));
      });
    }
    return groups;
  }

 private:
  static constexpr Real epsilon = std::numeric_limits<Real>::epsilon();

  // To the probe, which is then cleared. A central difference loses the quadratic terms exactly.
  void respond() {
    if (one_sided_) return respond_to_tiny();
    for (const auto& [factor, rate] : {std::pair{small_, &response_}, {Real(-1), &opposite_}}) {
      scale_probe(factor);
      problem_.probe(probe_, *rate, entering_.data());
    }
    for (std::size_t k = 0; k < response_.size(); ++k) {
      response_.data()[k] = (response_.data()[k] - opposite_.data()[k]) / (2 * small_);
    }
    scale_probe(0);
  }

  // At half the cost. It is exact unless the equations add a field to a number, as a metric does.
  void respond_to_tiny() {
    scale_probe(epsilon * epsilon);
    problem_.probe(probe_, response_, entering_.data());
    for (Real& value : response_.storage()) value /= epsilon * epsilon;
    scale_probe(0);
  }

  void scale_probe(Real factor) {
    for (Real& value : probe_.storage()) value *= factor;
    for (Real& value : entering_) value *= factor;
  }

  [[gnu::cold]] void find_groups() {
    const int planes = domain_.layout().planes();
    const std::size_t size = probe_.size() / planes;
    std::vector<int> label(planes);
    std::iota(label.begin(), label.end(), 0);
    bool one_side_serves = true;
    for (int from = 0; from < planes; ++from) {
      for (int l = 0; l <= domain_.sphere.lmax(); ++l) {
        for (int i = 0; i < domain_.radial.size(); ++i) {
          probe_(from, domain_.sphere.index(l, 0), i) = i % 2 == 0 ? 1 : Real(-0.3);
        }
      }
      const Planes<Real> probe = probe_;
      respond_to_tiny();
      const Planes<Real> one_sided = response_;
      probe_ = probe;
      respond();
      std::vector<Real> reach(planes);
      for (std::size_t k = 0; k < response_.size(); ++k) {
        reach[k / size] = std::max(reach[k / size], std::abs(response_.data()[k]));
      }
      const Real round_off = 1000 * epsilon * std::ranges::max(reach);
      for (std::size_t k = 0; k < response_.size(); ++k) {
        one_side_serves &= std::abs(one_sided.data()[k] - response_.data()[k]) <= round_off;
      }
      for (int to = 0; to < planes; ++to) {
        if (reach[to] > round_off) std::ranges::replace(label, int{label[to]}, int{label[from]});
      }
    }
    one_sided_ = one_side_serves;
    for (int name = 0; name < planes; ++name) {
      Group group;
      for (int plane = 0; plane < planes; ++plane) {
        if (label[plane] == name) group.planes.push_back(plane);
      }
      if (!group.planes.empty()) groups_.push_back(std::move(group));
    }
  }

  Domain<Real>& domain_;
  Problem<Real>& problem_;
  Planes<Real> probe_, response_, opposite_;
  std::vector<Real> entering_;  // the inflow data of the probe
  std::vector<Group> groups_;
  Real small_ = 0;
  bool one_sided_ = false;
};

}  // namespace scriplus::detail
