// The host's grid: Gauss-Lobatto radii in subdomains, times rings of Gauss-Legendre latitudes.
//
// The Cartesian axes of each point are turned so that 1, 2 and 3 lie along r, theta and phi there.
// The equations do not notice, and a tensor harmonic of degree l then needs no more points than a
// scalar one does. Derivatives are those of the Cartesian tensors, so they undo the turning.
#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <span>
#include <vector>

#include "matching/host_tensors.hpp"
#include "scriplus/grid/threads.hpp"
#include "scriplus/simd/pack.hpp"

namespace matching {

using Pack = scriplus::Pack<double>;
inline constexpr int lanes = scriplus::lanes<double>;

struct Shell {
  std::vector<double> edges{1.8, 4.5, 10};  // of the subdomains, from the excision sphere outwards
  int radial = 16;                          // points in each subdomain; a multiple of 8 is fastest
  int lmax = 4;                             // the highest degree of the tensor harmonics
  bool axisymmetric = false;
  // The damping of the gauge constraint is gamma0 on the excision sphere and falls like 1 / r^2,
  // since a constant one lets a dipole grow in a large shell. That of the three-index constraint
  // is constant. For a hole of unit mass, values of 0.3 are too weak for stability.
  double gamma0 = 2, gamma2 = 1;
};

class ShellGrid {
 public:
  using State = std::span<const double>;
  using Axes = Four<Four<double>>;  // row a is a point's axis a on t, x, y and z

  // One thread's memory for the spheres of one pack of radii.
  struct Workspace {
    struct Complex {
      Pack re, im;
    };
    std::vector<Fields<Pack>> d_theta, d_phi;  // by point
    std::vector<Symmetric<Pack>> even, odd;    // by ring
    std::vector<Complex> orders, projected;    // by m and ring
  };

  explicit ShellGrid(const Shell& shell);

  int radii() const { return radii_; }
  int points() const { return rings_ * meridians_; }
  // The last radius is repeated to fill a block. The copies never change.
  int stored_radii() const { return (radii_ + block - 1) / block * block; }
  std::size_t size() const { return offset(stored_radii(), 0); }
  const double& radius(int i) const { return radius_[i]; }
  double radial_weight(int i) const { return radial_weight_[i]; }
  const Axes& axes(int point) const { return axes_[point]; }
  double solid_angle(int point) const { return ring_weight_[point / meridians_] / meridians_; }

  // The fields at radius i, or at the pack of radii that starts there.
  Fields<double> get(State state, int i, int point) const;
  void add(std::span<double> state, int i, int point, const Fields<double>& u) const;
  void store_rate(std::span<double> rate, int i, int point, const Fields<Pack>& u) const;

  // Calls `job(i, workspace)` with the first radius of each pack, on threads that give way as the
  // layer's do.
  template <std::invocable<int, Workspace&> Job>
  void for_each_pack(const Job& job) const {
    using scriplus::detail::in_parallel, scriplus::detail::Team;
    in_parallel(static_cast<int>(workspaces_.size()), [&](Team team) {
      for (int i = team.rank * lanes; i < stored_radii(); i += team.size * lanes)
        job(i, workspaces_[team.rank]);
    });
  }

  // After the first of these, the second gives the fields and d[1] to d[3] at any point of the
  // pack.
  void differentiate_in_angle(State state, int i, Workspace& work) const;
  void load(State state, int i, int point, const Workspace& work, Fields<Pack>& u,
            Four<Fields<Pack>>& d) const;

  // Projects on the tensor harmonics up to lmax.
  void filter(std::span<double> state) const;

  // The coefficients of a function of spin weight -2, at l (l + 1) + m.
  std::vector<std::complex<double>> modes(std::span<const std::complex<double>> values) const;

 private:
  // Radii are stored in blocks, so that a state is the same for every width of SIMD.
  static constexpr int block = 8;
  static_assert(block % lanes == 0);
  std::size_t offset(int i, int point, int tensor = 0) const {
    return ((static_cast<std::size_t>(i / block) * points() + point) * 5 + tensor) * 10 * block +
           i % block;
  }

  // The derivative on a circle whose points are mirror images in pairs, as two matrices that act
  // on the sums and on the differences of the pairs.
  struct Circle {
    std::vector<double> even, odd;
    Circle() = default;
    explicit Circle(const std::vector<long double>& angles);
  };

  void build_radii(const Shell& shell);
  void build_sphere();
  void project(std::vector<Fields<Pack>>& sphere, int tensor, int part, Workspace& work) const;

  int radial_, radii_, lmax_, mmax_, rings_, meridians_;
  std::vector<double> radius_, radial_weight_, in_use_;
  std::vector<double> d_r_;  // by columns
  std::vector<double> ring_weight_;
  std::vector<Axes> axes_;
  Circle d_theta_, d_phi_;
  std::vector<std::complex<double>> phase_;  // exp(i m phi), by m and meridian
  std::vector<double> projection_;           // by spin weight, m, ring and ring
  std::vector<double> harmonic_;             // of spin weight -2 at phi = 0, by m, ring and l
  mutable std::vector<Workspace> workspaces_;
};

}  // namespace matching
