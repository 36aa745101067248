// The right-hand side, linearised about a spherically symmetric background. It then mixes no two
// harmonics and is the same for every m, so each l has one matrix for each group of coupled planes.
// The matrices are measured on the right-hand side itself, with all its boundary terms.
#pragma once

#include <numeric>

#include "scriplus/stepping/method.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Linearisation {
 public:
  struct Group {
    std::vector<int> planes;
    std::vector<RowMatrix<Real>> of_degree;  // on the padded radial rows of the planes, end to end
  };

  [[gnu::cold]] Linearisation(Domain<Real>& domain, Problem<Real>& problem)
      : domain_(domain),
        problem_(problem),
        probe_(domain.make_state()),
        response_(probe_),
        opposite_(probe_) {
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
      columns = std::max(columns, size);
    }
    for (int j = 0; j < columns; ++j) {
      if (j % stride >= domain_.radial.size()) continue;
      const auto each_matrix = [&](const auto& visit) {
        for (Group& group : groups) {
          for (int l = 0; l <= domain_.sphere.lmax() && j < group.of_degree[0].size(); ++l) {
            visit(group.planes, domain_.sphere.index(l, 0), group.of_degree[l]);
          }
        }
      };
      each_matrix([&](const std::vector<int>& planes, int mode, RowMatrix<Real>&) {
        probe_(planes[j / stride], mode, j % stride) = 1;
      });
      respond();
      each_matrix([&](const std::vector<int>& planes, int mode, RowMatrix<Real>& L) {
        for (int i = 0; i < L.size(); ++i)
          L(j, i) = response_(planes[i / stride], mode, i % stride);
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
      for (Real& value : probe_.storage()) value *= factor;
      problem_.probe(probe_, *rate);
    }
    for (std::size_t k = 0; k < response_.size(); ++k) {
      response_.data()[k] = (response_.data()[k] - opposite_.data()[k]) / (2 * small_);
    }
    std::ranges::fill(probe_.storage(), 0);
  }

  // At half the cost. It is exact unless the equations add a field to a number, as a metric does.
  void respond_to_tiny() {
    for (Real& value : probe_.storage()) value *= epsilon * epsilon;
    problem_.probe(probe_, response_);
    for (Real& value : response_.storage()) value /= epsilon * epsilon;
    std::ranges::fill(probe_.storage(), 0);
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
  std::vector<Group> groups_;
  Real small_ = 0;
  bool one_sided_ = false;
};

}  // namespace scriplus::detail
