// Newton's correction to the stages of a Radau step, with the linearisation L about the background
// in place of the Jacobian. In the eigenvectors of the rule's derivative, it is one product with
// (eigenvalue / h - L)^-1 for each conjugate pair.
#pragma once

#include "scriplus/spectral/radau_rule.hpp"
#include "scriplus/spectral/resolvent.hpp"
#include "scriplus/stepping/linearisation.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
using Stages = std::array<Planes<Real>, RadauRule::stages>;

template <std::floating_point Real>
class Newton {
 public:
  [[gnu::cold]] Newton(Problem<Real>& problem, Problem<Real>& background, const RadauRule& rule)
      : sphere_(problem.space().sphere),
        stride_(problem.space().radial.stride()),
        threads_(problem.threads()),
        poles_(rule.poles) {
    Linearisation<Real> linearisation(background.space(), background);
    require_room(linearisation);
    const Layout& layout = problem.space().layout();
    for (auto& [planes, of_degree, of_inflow] : linearisation.measure()) {
      Group& group = groups_.emplace_back(planes, stride_, 2 * top_order(sphere_.lmax()) + 1);
      for (int l = 0; l <= sphere_.lmax(); ++l) {
        group.blocks.push_back(
            {Resolvent<Real>(std::exchange(of_degree[l], RowMatrix<Real>(0)), stride_, pairs),
             std::move(of_inflow[l])});
      }
      for (int plane = 0; plane < layout.planes(); ++plane) {
        const auto field = [&](int of) { return layout.variable_at(of).field; };
        if (std::ranges::count(group.planes, field(plane), field) > 0) group.kin.push_back(plane);
      }
    }
  }

  // What a rate gains if the inflow data change. They may be empty.
  void add_inflow(std::span<const Real> from, std::span<const Real> to, Planes<Real>& rate) const {
    const std::size_t modes = from.empty() ? 0 : sphere_.modes();
    for (const Group& group : groups_) {
      for (std::size_t mode = 0; mode < modes; ++mode) {
        const Real* response = group.blocks[sphere_.degree(mode)].of_inflow.data();
        for (const int entering : group.planes) {
          const Real change = to[entering * modes + mode] - from[entering * modes + mode];
          for (const int plane : group.planes) {
            Real* row = &rate(plane, mode, 0);
            if (change != 0) add_scaled(row, change, response, row, stride_);
            response += stride_;
          }
        }
      }
    }
  }

  // Adds to the changes. Harmonics whose residual would move them by less than `tolerance` times
  // their fields' size in `state` are left alone, as is the round-off of the transforms. `sizes`
  // has the largest residual of each row. Returns by what factor the worst other harmonic exceeded
  // that, or 0.
  Real correct(Real dt, const Planes<Real>& state, Real tolerance, const Stages<Real>& residuals,
               std::span<const Real> sizes, Stages<Real>& changes) {
    // Steps that differ by round-off share their matrices, whichever came first. With this factor a
    // simple fraction of a decimal number is not moved by the rounding, and so loses no digits.
    constexpr Real fractions = 9 * 7 * 11 * 13 * 125;
    const int exponent = std::ilogb(dt * fractions) - 2 * std::numeric_limits<Real>::digits / 3;
    const Real h =
        std::ldexp(std::round(std::ldexp(dt * fractions, -exponent)), exponent) / fractions;
    in_parallel(threads_, [&](Team team) {
      for (std::size_t g = team.rank; g < groups_.size(); g += team.size) {
        Group& group = groups_[g];
        const std::size_t modes = sphere_.modes();
        Real negligible = group.excess = 0;
        for (const int plane : group.kin) {
          negligible = std::max(
              {negligible, tolerance * largest_of(&state(plane, 0, 0), modes * stride_) / dt,
               round_off * std::ranges::max(sizes.subspan(plane * modes, modes))});
        }
        for (int l = 0; l <= sphere_.lmax(); ++l) {
          group.modes.clear();
          for (int m = -top_order(l); m <= top_order(l); ++m) {
            const int mode = sphere_.index(l, m);
            Real size = 0;
            for (const int plane : group.planes) size = std::max(size, sizes[plane * modes + mode]);
            if (size <= negligible) continue;
            group.modes.push_back(mode);
            group.excess = std::max(group.excess, size / negligible);
          }
          if (group.modes.empty()) continue;
          factorise(group, group.blocks[l], h);
          for (int k = 0; k < pairs; ++k) apply(group, group.blocks[l], k, residuals, changes);
        }
      }
    });
    return std::ranges::max_element(groups_, {}, &Group::excess)->excess;
  }

 private:
  using V = Pack<Real>;
  static constexpr int stages = RadauRule::stages, pairs = RadauRule::pairs;
  static constexpr Real round_off = 100 * std::numeric_limits<Real>::epsilon();
  static constexpr double most_bytes = 2e9;

  struct Block {
    Resolvent<Real> resolvent;
    std::vector<Real> of_inflow;
    Real h = 0;  // the step that its factors belong to
  };
  struct Group {
    std::vector<int> planes;
    // All planes of its fields. A plane that vanishes for a solution holds their round-off.
    std::vector<int> kin;
    std::vector<Block> blocks;  // for each l
    std::vector<int> modes;     // those of one l that are being corrected
    Real excess = 0;
    typename Resolvent<Real>::Workspace work;

    Group(const std::vector<int>& planes, int stride, int orders)
        : planes(planes), modes(orders), work(static_cast<int>(planes.size()), stride, orders) {}
  };

  // Before the matrices are measured, so as if all their blocks were dense.
  void require_room(const Linearisation<Real>& linearisation) const {
    double bytes = 0;
    for (const auto& group : linearisation.groups()) {
      const double n = static_cast<double>(group.planes.size()) * stride_;
      bytes += n * n * sizeof(Real) * ((stages + 1) * (sphere_.lmax() + 1) + 2);
    }
    if (bytes <= most_bytes) return;
    throw std::invalid_argument(sentence("implicit steps would need ", bytes / 1e9,
                                         " GB of matrices, and may have ", most_bytes / 1e9,
                                         "; use fewer radial points, or explicit steps"));
  }

  [[nodiscard]] int top_order(int l) const { return std::min(l, sphere_.mmax()); }

  void factorise(Group& group, Block& block, Real h) const {
    if (std::exchange(block.h, h) == h) return;
    for (int k = 0; k < pairs; ++k) {
      block.resolvent.factorise(k, std::complex<Real>(poles_[k].eigenvalue) / h, group.work);
    }
  }

  void apply(Group& group, const Block& block, int k, const Stages<Real>& residuals,
             Stages<Real>& changes) const {
    const int count = static_cast<int>(group.modes.size());
    // Visits each pack, with its place in the vectors and in a state.
    const auto each_pack = [&](std::vector<ComplexMatrix<Real>>& vectors, const auto& visit) {
      for (std::size_t n = 0; n < vectors.size(); ++n) {
        for (int row = 0; row < count; ++row) {
          const auto there = &changes[0](group.planes[n], group.modes[row], 0) - changes[0].data();
          for (int i = 0; i < stride_; i += lanes<Real>) {
            visit(vectors[n].pack(row, i / lanes<Real>), there + i);
          }
        }
      }
    };
    std::array<std::complex<Real>, stages> left, right;
    for (int i = 0; i < stages; ++i) {
      left[i] = std::complex<Real>(poles_[k].left[i]);
      right[i] = std::complex<Real>(2.0L * poles_[k].right[i]);
    }

    each_pack(group.work.given, [&](Real* here, std::ptrdiff_t there) {
      V x(Real(0)), y = x;
      for (int i = 0; i < stages; ++i) {
        const V residual = load(residuals[i].data() + there);
        x += V(left[i].real()) * residual, y += V(left[i].imag()) * residual;
      }
      detail::store(here, x), detail::store(here + lanes<Real>, y);
    });
    block.resolvent.solve(k, group.work, count);
    each_pack(group.work.solution, [&](const Real* here, std::ptrdiff_t there) {
      const V x = load(here), y = load(here + lanes<Real>);
      for (int i = 0; i < stages; ++i) {
        Real* Z = changes[i].data() + there;
        detail::store(Z, V(load(Z) + V(right[i].real()) * x - V(right[i].imag()) * y));
      }
    });
  }

  const Sphere<Real>& sphere_;
  int stride_, threads_;
  std::array<RadauRule::Pole, pairs> poles_;
  std::vector<Group> groups_;
};

}  // namespace scriplus::detail
