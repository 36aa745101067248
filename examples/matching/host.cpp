#include "matching/host.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>
#include <stdexcept>
#include <string>

#include "matching/host_weyl.hpp"

namespace matching {
namespace {

using Axes = ShellGrid::Axes;

// The components on other axes, whose space is rotated.
Fields<double> on_axes(const Axes& axes, const Fields<double>& u) {
  const auto rotated = [&](int a, const auto& component) {
    return a == 0 ? component(0) : sum3([&](int i) { return axes[a][i] * component(i); });
  };
  Fields<double> half, result;
  for (int t = 0; t < 5; ++t) {
    const auto left = four([&](int a) {
      return four([&](int b) { return rotated(a, [&](int c) { return u[t](c, b); }); });
    });
    half[t].set([&](int a, int b) { return rotated(b, [&](int c) { return left[a][c]; }); });
  }
  for (int i = 0; i < 4; ++i) {
    result[i].set([&](int a, int b) { return rotated(i, [&](int k) { return half[k](a, b); }); });
  }
  result.Pi() = half.Pi();
  return result;
}

[[gnu::flatten]] Fields<double> from_cartesian(const Axes& axes, const HarmonicVariables& v) {
  Fields<double> u;
  u.g().set([&](int a, int b) { return v.g[a][b]; });
  u.Pi().set([&](int a, int b) { return v.Pi[a][b]; });
  for (int i = 1; i < 4; ++i) u.Phi(i).set([&](int a, int b) { return v.Phi[i - 1][a][b]; });
  return on_axes(axes, u);
}

[[gnu::flatten]] HarmonicVariables to_cartesian(const Axes& axes, const Fields<double>& turned) {
  const auto u =
      on_axes(four([&](int a) { return four([&](int b) { return axes[b][a]; }); }), turned);
  const auto full = [](const Symmetric<double>& t) {
    return four([&](int a) { return four([&](int b) { return t(a, b); }); });
  };
  return {full(u.g()), full(u.Pi()), {full(u.Phi(1)), full(u.Phi(2)), full(u.Phi(3))}};
}

double lane(const Pack& pack, int k) {
  std::array<double, lanes> values{};
  pack.store_unaligned(values.data());
  return values[k];
}

Fields<double> lane(const Fields<Pack>& u, int k) {
  Fields<double> result;
  for (int t = 0; t < 5; ++t) {
    for (int ab = 0; ab < 10; ++ab) result[t][ab] = lane(u[t][ab], k);
  }
  return result;
}

// The source at a point, and its derivative by centred differences of eighth order.
GaugeSource<double> given_source(const HostGauge& gauge, const Axes& axes, double r, double step) {
  const auto H = [&](int along, double distance) {
    const auto x = four([&](int a) { return r * axes[1][a] + distance * axes[along][a]; });
    const Four<double> cartesian = gauge.given(x[1], x[2], x[3]);
    return four([&](int a) { return dot(axes[a], cartesian); });
  };
  constexpr double weights[] = {4.0 / 5, -1.0 / 5, 4.0 / 105, -1.0 / 280};
  Four<Four<double>> dH{};
  for (int i = 1; i < 4; ++i) {
    for (int k = 1; k <= 4; ++k) {
      const auto ahead = H(i, k * step), behind = H(i, -k * step);
      for (int a = 0; a < 4; ++a) dH[i][a] += weights[k - 1] * (ahead[a] - behind[a]) / step;
    }
  }
  GaugeSource<double> source{H(1, 0), {}};
  source.dH.set([&](int a, int b) { return (dH[a][b] + dH[b][a]) / 2; });
  return source;
}

// What lies beyond a plain outflow boundary: the first data. But the term gamma2 g_ab of a frozen
// u^1- reflects all waves of a lower frequency than gamma2. So the two polarisations get 1 / r in
// its place, which is Sommerfeld's condition. On the other components that would be unstable.
Fields<double> frozen(Fields<double> first, const Fields<double>& u, double gamma2, double r) {
  const auto change = [&](int a, int b) { return (gamma2 - 1 / r) * (first.g(a, b) - u.g(a, b)); };
  const double plus = (change(2, 2) - change(3, 3)) / 2;
  first.Pi()(2, 2) += plus;
  first.Pi()(3, 3) -= plus;
  first.Pi()(2, 3) += change(2, 3);
  return first;
}

// Unlike std::max, this keeps a NaN.
void keep_largest(double& largest, double value) {
  if (std::isnan(value) || std::abs(value) > largest) largest = std::abs(value);
}

}  // namespace

CartesianHost::CartesianHost(const Shell& shell, const HostGauge& gauge, const Data& first)
    : shell_(shell),
      grid_(shell),
      damped_(gauge.damped),
      state_(sample(first)),
      outer_(grid_.points()) {
  if (damped_.exponent < 0 || !(damped_.width > 0)) {
    throw std::invalid_argument(
        "the damped harmonic gauge needs a positive width, and an exponent that is not negative");
  }
  for (int i = 0; i < grid_.stored_radii(); ++i) {
    const double r = grid_.radius(i);
    gaussian_.push_back(std::exp(-std::pow(r / damped_.width, 2)));
    gamma0_.push_back(shell.gamma0 * std::pow(shell.edges[0] / r, 2));
  }
  if (gauge.given) tabulate_given_source(gauge);
  for (int point = 0; point < grid_.points(); ++point) {
    const auto& radial = grid_.axes(point)[1];
    directions_.push_back({radial[1], radial[2], radial[3]});
    frozen_.push_back(grid_.get(state_, grid_.radii() - 1, point));
  }
  check(state_);
  time_step_ = stable_step();
}

void CartesianHost::tabulate_given_source(const HostGauge& gauge) {
  for (int i = 0; i < grid_.stored_radii(); i += lanes) {
    for (int point = 0; point < grid_.points(); ++point) {
      std::array<GaugeSource<double>, lanes> sources;
      for (int k = 0; k < lanes; ++k) {
        sources[k] =
            given_source(gauge, grid_.axes(point), grid_.radius(i + k), shell_.edges[0] / 150);
      }
      const auto packed = [&](const auto& part) {
        std::array<double, lanes> values{};
        std::ranges::transform(sources, values.begin(), part);
        return Pack::load_unaligned(values.data());
      };
      auto& source = given_.emplace_back();
      for (int a = 0; a < 4; ++a) source.H[a] = packed([&](const auto& s) { return s.H[a]; });
      for (int ab = 0; ab < 10; ++ab)
        source.dH[ab] = packed([&](const auto& s) { return s.dH[ab]; });
    }
  }
}

std::vector<double> CartesianHost::sample(const Data& data) const {
  std::vector<double> state(grid_.size());
  for (int i = 0; i < grid_.stored_radii(); ++i) {
    for (int point = 0; point < grid_.points(); ++point) {
      const Axes& axes = grid_.axes(point);
      const auto x = four([&](int a) { return grid_.radius(i) * axes[1][a]; });
      grid_.add(state, i, point, from_cartesian(axes, data(x[1], x[2], x[3])));
    }
  }
  grid_.filter(state);
  return state;
}

const std::vector<HarmonicVariables>& CartesianHost::on_outer_sphere(State state) const {
  require_size(state);
  for (int point = 0; point < grid_.points(); ++point) {
    outer_[point] = to_cartesian(grid_.axes(point), grid_.get(state, grid_.radii() - 1, point));
  }
  return outer_;
}

[[gnu::flatten]] void CartesianHost::evaluate(State state, int i, int point,
                                              const ShellGrid::Workspace& work, Local& at) const {
  grid_.load(state, i, point, work, at.u, at.d);
  const Geometry<Pack> geometry(at.u);
  auto source = given_.empty() ? GaugeSource<Pack>{} : given_[i / lanes * grid_.points() + point];
  if (damped_.lapse != 0 || damped_.shift != 0) {
    const Pack r = Pack::load_unaligned(&grid_.radius(i)), W = Pack::load_unaligned(&gaussian_[i]),
               zero(0.0);
    const Pack slope = -2 / (damped_.width * damped_.width) * r * W;
    add_damped_harmonic(source, damped_, W, {zero, slope, zero, zero}, at.u, geometry);
  }
  at.C = gauge_constraint(geometry, source);
  evolution_equations(at.u, geometry, source, Pack::load_unaligned(&gamma0_[i]),
                      Pack(shell_.gamma2), at.d);
}

void CartesianHost::rate(State state, std::span<const HarmonicVariables> beyond,
                         std::span<double> out) const {
  require_size(state);
  require_size(out);
  if (!beyond.empty() && beyond.size() != directions_.size()) {
    throw std::invalid_argument(
        "the host needs one value beyond its outer sphere for each of its directions, or none");
  }
  grid_.for_each_pack([&](int first, ShellGrid::Workspace& work) {
    grid_.differentiate_in_angle(state, first, work);
    Local at;
    for (int point = 0; point < grid_.points(); ++point) {
      evaluate(state, first, point, work, at);
      grid_.store_rate(out, first, point, at.d[0]);
    }
    for (int i = first; i < std::min(first + lanes, grid_.radii()); ++i)
      penalise(state, i, beyond, out);
  });
}

void CartesianHost::penalise(State state, int i, std::span<const HarmonicVariables> beyond,
                             std::span<double> out) const {
  const int node = i % shell_.radial;
  if (i == 0 || (node > 0 && node < shell_.radial - 1)) return;
  const int side = node == 0 ? -1 : 1;
  for (int point = 0; point < grid_.points(); ++point) {
    const auto u = grid_.get(state, i, point);
    const auto other = i < grid_.radii() - 1 ? grid_.get(state, i + side, point)
                       : beyond.empty() ? frozen(frozen_[point], u, shell_.gamma2, grid_.radius(i))
                                        : from_cartesian(grid_.axes(point), beyond[point]);
    grid_.add(out, i, point,
              upwind_penalty(u, other, side, 1 / grid_.radial_weight(i), shell_.gamma2));
  }
}

void CartesianHost::filter(std::span<double> state) const {
  require_size(state);
  grid_.filter(state);
}

// The constants are measured. The method is least stable on many equal subdomains, where its limit
// is still a seventh longer than this.
double CartesianHost::stable_step() const {
  double fastest = 0;
  for (int i = 0; i < grid_.radii(); ++i) {
    for (int point = 0; point < grid_.points(); ++point) {
      const auto g = grid_.get(state_, i, point).g();
      const Split<double> split(g);
      const auto speed = [&](int k) {
        return std::abs(split.shift[k]) + split.N * std::sqrt(split.gamma(k, k));
      };
      const double radial = speed(1) / grid_.radial_weight(i);
      const double angular = std::max(speed(2), speed(3)) * (shell_.lmax + 1) / grid_.radius(i);
      const double damping = std::max(gamma0_[i], shell_.gamma2) +
                             gaussian_[i] * std::max(damped_.lapse, damped_.shift);
      fastest = std::max(fastest, std::hypot(radial / 2, angular) + damping);
    }
  }
  return 2.3 / fastest;
}

void CartesianHost::check(State state) const {
  require_size(state);
  const auto fail = [&](int i, const char* what, const char* cure) {
    std::ostringstream message;
    message << "the host " << what << " at r = " << grid_.radius(i) << "; " << cure;
    throw std::runtime_error(message.str());
  };
  const char* const refine = "check its data, or give it a shorter step or a finer grid";
  for (int i = 0; i < grid_.radii(); ++i) {
    for (int point = 0; point < grid_.points(); ++point) {
      const auto u = grid_.get(state, i, point);
      double sum = 0;
      for (const auto& tensor : u) unrolled<10>([&](int k) { sum += tensor[k]; });
      if (!std::isfinite(sum)) fail(i, "has a value that is not finite", refine);
      const Split<double> split(u.g());
      if (!(split.N > 0 && split.determinant > 0))
        fail(i, "has a slice that is not spacelike", refine);
      if (i == 0 && !(Boundary(u.g(), -1).minus >= 0)) {
        fail(i, "has light entering through its excision sphere",
             "move that sphere further inside the horizon");
      }
    }
  }
}

CartesianHost::Constraints CartesianHost::constraints(State state) const {
  require_size(state);
  std::vector<Constraints> by_radius(grid_.stored_radii());
  grid_.for_each_pack([&](int i, ShellGrid::Workspace& work) {
    const auto note = [&](double Constraints::* which, const Pack& value) {
      for (int k = 0; k < lanes; ++k) keep_largest(by_radius[i + k].*which, lane(value, k));
    };
    grid_.differentiate_in_angle(state, i, work);
    Local at;
    for (int point = 0; point < grid_.points(); ++point) {
      evaluate(state, i, point, work, at);
      for (const Pack& C : at.C) note(&Constraints::gauge, C);
      for (int k = 1; k < 4; ++k) {
        for (int ab = 0; ab < 10; ++ab)
          note(&Constraints::three_index, at.d[k].g()[ab] - at.u.Phi(k)[ab]);
      }
    }
  });
  Constraints largest;
  for (int i = 0; i < grid_.radii(); ++i) {
    keep_largest(largest.gauge, by_radius[i].gauge);
    keep_largest(largest.three_index, by_radius[i].three_index);
  }
  return largest;
}

std::vector<std::complex<double>> CartesianHost::psi4(State state) const {
  require_size(state);
  const int last = grid_.radii() - 1, k = last % lanes;
  std::vector<std::complex<double>> values(grid_.points());
  grid_.for_each_pack([&](int i, ShellGrid::Workspace& work) {
    if (i + k != last) return;
    grid_.differentiate_in_angle(state, i, work);
    Local at;
    for (int point = 0; point < grid_.points(); ++point) {
      evaluate(state, i, point, work, at);
      values[point] = grid_.radius(last) *
                      weyl_psi4(lane(at.u, k), four([&](int c) { return lane(at.d[c], k); }));
    }
  });
  return grid_.modes(values);
}

void CartesianHost::require_size(State state) const {
  if (state.size() == grid_.size()) return;
  throw std::invalid_argument("the host's state has " + std::to_string(grid_.size()) +
                              " values, not " + std::to_string(state.size()));
}

}  // namespace matching
