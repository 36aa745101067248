#include "matching/host_grid.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>
#include <string>

#include "scriplus/spectral/harmonics.hpp"
#include "scriplus/spectral/polynomials.hpp"

namespace matching {
namespace {

namespace library = scriplus::detail;
constexpr long double pi = std::numbers::pi_v<long double>;

const Shell& validated(const Shell& shell) {
  const auto require = [](bool holds, const std::string& what) {
    if (!holds) throw std::invalid_argument("the host's shell needs " + what);
  };
  require(shell.edges.size() >= 2, "at least two edges");
  double last = 0;
  for (const double edge : shell.edges) {
    require(edge > last && std::isfinite(edge), "edges that are positive and increase");
    last = edge;
  }
  require(shell.radial >= 4 && shell.radial <= 128, "4 to 128 radial points in each subdomain");
  require(shell.lmax >= 0 && shell.lmax <= 64, "an lmax from 0 to 64");
  require(shell.gamma0 >= 0 && shell.gamma2 >= 0 && std::isfinite(shell.gamma0 + shell.gamma2),
          "a gamma0 and a gamma2 that are finite and not negative");
  return shell;
}

// A thread pays if it has some tens of microseconds of work in each stage.
int threads_for(int packs, int points) {
  return std::clamp(packs * points / 64, 1, std::min(packs, library::available_threads(0)));
}

// Across a pole the axes 2 and 3 are reversed. These are the signs that the fields then take.
constexpr auto across_pole = [] {
  Fields<double> signs{};
  const auto sign = [](int index) { return index == 2 || index == 3 ? -1 : 1; };
  for (int t = 0; t < 5; ++t) {
    for (int k = 0; k < 10; ++k)
      signs[t][k] = sign(t) * sign(first_index[k]) * sign(second_index[k]);
  }
  return signs;
}();

// Corrects a derivative d of the fields for axes that turn at some rate, from P towards Q.
template <int P, int Q>
void undo_turning(Fields<Pack>& d, Pack rate, const Fields<Pack>& u) {
  for (int t = 0; t < 5; ++t) {
    for (const int b : {0, 6 - P - Q}) {
      d[t](P, b) -= rate * u[t](Q, b);
      d[t](Q, b) += rate * u[t](P, b);
    }
    d[t](P, P) -= 2.0 * rate * u[t](P, Q);
    d[t](Q, Q) += 2.0 * rate * u[t](P, Q);
    d[t](P, Q) += rate * (u[t](P, P) - u[t](Q, Q));
  }
  unrolled<10>([&](int k) {
    d.Phi(P)[k] -= rate * u.Phi(Q)[k];
    d.Phi(Q)[k] += rate * u.Phi(P)[k];
  });
}

// A symmetric tensor is five complex numbers of definite spin weight, once its components 22 and
// 33 are replaced by half their sum and half their difference.
struct ComplexPart {
  int re, im, spin;
};
constexpr ComplexPart parts[5] = {{slot[0][0], slot[0][1], 0},
                                  {slot[1][1], slot[2][2], 0},
                                  {slot[0][2], slot[0][3], 1},
                                  {slot[1][2], slot[1][3], 1},
                                  {slot[3][3], slot[2][3], 2}};
// Phi_2 + i Phi_3 has a spin weight more, and Phi_2 - i Phi_3 has one less.
constexpr int extra_spin[5] = {0, 0, 1, -1, 0};
constexpr int lowest_spin = -1, highest_spin = 3;

void sum_and_difference(Pack& a, Pack& b, double factor) {
  const Pack difference = factor * (a - b);
  a = factor * (a + b);
  b = difference;
}

void to_spin_weights(Fields<Pack>& u) {
  for (auto& tensor : u) sum_and_difference(tensor(2, 2), tensor(3, 3), 0.5);
  for (const auto [re, im, spin] : parts) {
    u.Phi(3)[re] = -std::exchange(u.Phi(3)[im], u.Phi(3)[re]);  // times i
  }
  for (int k = 0; k < 10; ++k) sum_and_difference(u.Phi(2)[k], u.Phi(3)[k], 1);
}

void from_spin_weights(Fields<Pack>& u) {
  for (int k = 0; k < 10; ++k) sum_and_difference(u.Phi(2)[k], u.Phi(3)[k], 0.5);
  for (const auto [re, im, spin] : parts) {
    u.Phi(3)[im] = -std::exchange(u.Phi(3)[re], u.Phi(3)[im]);  // divided by i
  }
  for (auto& tensor : u) sum_and_difference(tensor(2, 2), tensor(3, 3), 1);
}

}  // namespace

// A ring more than the harmonics need keeps the next three degrees of a product from aliasing.
ShellGrid::ShellGrid(const Shell& shell)
    : radial_(validated(shell).radial),
      radii_(radial_ * static_cast<int>(shell.edges.size() - 1)),
      lmax_(shell.lmax),
      mmax_(shell.axisymmetric ? 0 : lmax_),
      rings_(lmax_ + 2),
      meridians_(shell.axisymmetric ? 1 : 2 * rings_) {
  build_radii(shell);
  build_sphere();
  const std::vector<Fields<Pack>> sphere(points());
  const std::vector<Symmetric<Pack>> line(rings_);
  const std::vector<Workspace::Complex> orders(points());
  workspaces_.assign(threads_for((radii_ + lanes - 1) / lanes, points()),
                     {sphere, sphere, line, line, orders, orders});
}

void ShellGrid::build_radii(const Shell& shell) {
  const std::size_t padded = stored_radii();
  const auto rule = library::gauss_lobatto(radial_);
  const library::LagrangeBasis basis(rule.nodes);
  d_r_.resize(radii_ * padded);
  for (int i = 0; i < radii_; ++i) {
    const int domain = i / radial_, node = i % radial_;
    const long double inner = shell.edges[domain], half = (shell.edges[domain + 1] - inner) / 2;
    radius_.push_back(static_cast<double>(inner + half * (1 + rule.nodes[node])));
    radial_weight_.push_back(static_cast<double>(half * rule.weights[node]));
    const auto row = basis.derivatives_at_node(node);
    for (int j = 0; j < radial_; ++j)
      d_r_[(i - node + j) * padded + i] = static_cast<double>(row[j] / half);
  }
  radius_.resize(padded, shell.edges.back());
  in_use_.assign(radii_, 1);
  in_use_.resize(padded, 0);
}

// The even part of a function is a polynomial in the cosine, and the odd part is the sine times
// one.
ShellGrid::Circle::Circle(const std::vector<long double>& angles) {
  std::vector<long double> cosines = angles;
  for (auto& angle : cosines) angle = std::cos(angle);
  const library::LagrangeBasis basis(cosines);
  for (std::size_t i = 0; i < angles.size(); ++i) {
    const auto row = basis.derivatives_at_node(i);
    const long double sine = std::sin(angles[i]);
    for (std::size_t j = 0; j < angles.size(); ++j) {
      const long double slope = (i == j ? cosines[i] : 0) - sine * sine * row[j];
      even.push_back(static_cast<double>(-sine * row[j] / 2));
      odd.push_back(static_cast<double>(slope / std::sin(angles[j]) / 2));
    }
  }
}

void ShellGrid::build_sphere() {
  const auto rule = library::gauss_jacobi(rings_);
  const auto phi = [&](int k) { return static_cast<double>(2 * pi * k / meridians_); };
  std::vector<long double> theta, half_ring;
  for (int j = 0; j < rings_; ++j) {
    theta.push_back(std::acos(-rule.nodes[j]));
    half_ring.push_back(pi * (j + 0.5L) / rings_);
    ring_weight_.push_back(static_cast<double>(2 * pi * rule.weights[j]));
    const auto c = static_cast<double>(std::cos(theta[j])),
               s = static_cast<double>(std::sin(theta[j]));
    for (int k = 0; k < meridians_; ++k) {
      const double x = std::cos(phi(k)), y = std::sin(phi(k));
      axes_.push_back({{{1, 0, 0, 0}, {0, s * x, s * y, c}, {0, c * x, c * y, -s}, {0, -y, x, 0}}});
    }
  }
  d_theta_ = Circle(theta);
  d_phi_ = Circle(half_ring);

  // The harmonics at phi = 0, by ring and degree, but for a sign (-1)^spin.
  const auto harmonics = [&](int spin, int m) {
    std::vector<library::ByDegree> Y;
    for (const long double angle : theta) {
      Y.push_back(library::wigner_d(lmax_, m, -spin, angle));
      for (int l = 0; l <= lmax_; ++l) Y.back()[l] *= std::sqrt((2 * l + 1) / (4 * pi));
    }
    return Y;
  };
  for (int m = -mmax_; m <= mmax_; ++m) {
    for (int k = 0; k < meridians_; ++k) phase_.push_back(std::polar(1.0, phi(m * k % meridians_)));
    for (const auto& Y : harmonics(-2, m))
      harmonic_.insert(harmonic_.end(), Y.begin(), Y.begin() + lmax_ + 1);
  }
  for (int spin = lowest_spin; spin <= highest_spin; ++spin) {
    for (int m = -mmax_; m <= mmax_; ++m) {
      const auto Y = harmonics(spin, m);
      for (int i = 0; i < rings_; ++i) {
        for (int j = 0; j < rings_; ++j) {
          long double sum = 0;
          for (int l = 0; l <= lmax_; ++l) sum += Y[i][l] * Y[j][l];
          projection_.push_back(static_cast<double>(sum * 2 * pi * rule.weights[j] / meridians_));
        }
      }
    }
  }
}

Fields<double> ShellGrid::get(State state, int i, int point) const {
  Fields<double> u;
  for (int t = 0; t < 5; ++t) {
    const double* from = &state[offset(i, point, t)];
    unrolled<10>([&](int k) { u[t][k] = from[k * block]; });
  }
  return u;
}

void ShellGrid::add(std::span<double> state, int i, int point, const Fields<double>& u) const {
  for (int t = 0; t < 5; ++t) {
    double* to = &state[offset(i, point, t)];
    unrolled<10>([&](int k) { to[k * block] += u[t][k]; });
  }
}

void ShellGrid::store_rate(std::span<double> rate, int i, int point, const Fields<Pack>& u) const {
  const Pack in_use = library::load(&in_use_[i]);
  for (int t = 0; t < 5; ++t) {
    double* to = &rate[offset(i, point, t)];
    unrolled<10>([&](int k) { library::store(to + k * block, in_use * u[t][k]); });
  }
}

[[gnu::flatten]] void ShellGrid::differentiate_in_angle(State state, int i, Workspace& work) const {
  // `pair(j)` gives a point of the circle and its mirror image. There the fields take the `signs`,
  // and the angle runs in the `sense` of the circle's or against it.
  const auto along = [&](const Circle& circle, int t, const auto& pair,
                         const Symmetric<double>& signs, double sense,
                         std::vector<Fields<Pack>>& to) {
    for (int j = 0; j < rings_; ++j) {
      const double *near = &state[offset(i, pair(j).first, t)],
                   *far = &state[offset(i, pair(j).second, t)];
      Symmetric<Pack>&even = work.even[j], &odd = work.odd[j];
      unrolled<10>([&](int k) {
        const Pack here = library::load(near + k * block),
                   image = signs[k] * library::load(far + k * block);
        even[k] = here + image;
        odd[k] = here - image;
      });
    }
    for (int j = 0; j < rings_; ++j) {
      Symmetric<Pack> even, odd;
      unrolled<10>([&](int k) { even[k] = odd[k] = Pack(0.0); });
      for (int p = 0; p < rings_; ++p) {
        const Pack e(circle.even[j * rings_ + p]), o(circle.odd[j * rings_ + p]);
        unrolled<10>([&](int k) {
          even[k] += e * work.even[p][k];
          odd[k] += o * work.odd[p][k];
        });
      }
      Symmetric<Pack>&near = to[pair(j).first][t], &far = to[pair(j).second][t];
      unrolled<10>([&](int k) {
        far[k] = sense * signs[k] * (odd[k] - even[k]);
        near[k] = odd[k] + even[k];
      });
    }
  };
  const int opposite = meridians_ / 2;
  for (int t = 0; t < 5; ++t) {
    for (int k = 0; k < std::max(opposite, 1); ++k) {
      const auto pair = [&](int j) {
        return std::pair(j * meridians_ + k, j * meridians_ + k + opposite);
      };
      along(d_theta_, t, pair, across_pole[t], -1, work.d_theta);
    }
    for (int j = 0; meridians_ > 1 && j < rings_; ++j) {
      const auto pair = [&](int k) {
        return std::pair(j * meridians_ + k, (j + 1) * meridians_ - 1 - k);
      };
      along(d_phi_, t, pair, {{1, 1, 1, 1, 1, 1, 1, 1, 1, 1}}, 1, work.d_phi);
    }
  }
}

[[gnu::flatten]] void ShellGrid::load(State state, int i, int point, const Workspace& work,
                                      Fields<Pack>& u, Four<Fields<Pack>>& d) const {
  // The radii of the subdomains that this pack touches.
  const int from = i / radial_ * radial_;
  const int to = std::min(((i + lanes - 1) / radial_ + 1) * radial_, radii_);
  const double cosine = axes_[point][1][3], sine = -axes_[point][2][3];
  const Pack per_radius = 1.0 / library::load(&radius_[i]), per_sine = per_radius / sine;
  for (int t = 0; t < 5; ++t) {
    Symmetric<Pack> slope;
    unrolled<10>([&](int k) { slope[k] = Pack(0.0); });
    for (int j = from; j < to; ++j) {
      const Pack column = library::load(&d_r_[j * radius_.size() + i]);
      const double* values = &state[offset(j, point, t)];
      unrolled<10>([&](int k) { slope[k] += column * values[k * block]; });
    }
    const double* values = &state[offset(i, point, t)];
    const Symmetric<Pack>&d_theta = work.d_theta[point][t], &d_phi = work.d_phi[point][t];
    unrolled<10>([&](int k) {
      u[t][k] = library::load(values + k * block);
      d[1][t][k] = slope[k];
      d[2][t][k] = per_radius * d_theta[k];
      d[3][t][k] = per_sine * d_phi[k];
    });
  }
  undo_turning<1, 2>(d[2], per_radius, u);
  undo_turning<1, 3>(d[3], per_radius, u);
  undo_turning<2, 3>(d[3], per_sine * cosine, u);
}

// One complex part goes to Fourier modes on each ring, through their projections, and back.
void ShellGrid::project(std::vector<Fields<Pack>>& sphere, int tensor, int part,
                        Workspace& work) const {
  const auto [re, im, spin] = parts[part];
  const int orders = 2 * mmax_ + 1;
  const double* matrix =
      projection_.data() + (spin + extra_spin[tensor] - lowest_spin) * orders * rings_ * rings_;
  const Pack zero(0.0);
  for (int j = 0; j < rings_; ++j) {
    for (int m = 0; m < orders; ++m) {
      Pack x = zero, y = zero;
      for (int k = 0; k < meridians_; ++k) {
        const auto& u = sphere[j * meridians_ + k][tensor];
        const auto phase = phase_[m * meridians_ + k];
        x += phase.real() * u[re] + phase.imag() * u[im];
        y += phase.real() * u[im] - phase.imag() * u[re];
      }
      work.orders[m * rings_ + j] = {x, y};
    }
  }
  for (int m = 0; m < orders; ++m) {
    for (int i = 0; i < rings_; ++i, matrix += rings_) {
      Pack x = zero, y = zero;
      for (int j = 0; j < rings_; ++j) {
        x += matrix[j] * work.orders[m * rings_ + j].re;
        y += matrix[j] * work.orders[m * rings_ + j].im;
      }
      work.projected[m * rings_ + i] = {x, y};
    }
  }
  for (int j = 0; j < rings_; ++j) {
    for (int k = 0; k < meridians_; ++k) {
      Pack x = zero, y = zero;
      for (int m = 0; m < orders; ++m) {
        const auto& f = work.projected[m * rings_ + j];
        const auto phase = phase_[m * meridians_ + k];
        x += phase.real() * f.re - phase.imag() * f.im;
        y += phase.real() * f.im + phase.imag() * f.re;
      }
      auto& u = sphere[j * meridians_ + k][tensor];
      u[re] = x;
      u[im] = y;
    }
  }
}

void ShellGrid::filter(std::span<double> state) const {
  for_each_pack([&](int i, Workspace& work) {
    auto& sphere = work.d_theta;  // which is free between two stages
    const auto for_each_value = [&](int point, const auto& copy) {
      for (int t = 0; t < 5; ++t) {
        double* stored = &state[offset(i, point, t)];
        unrolled<10>([&](int k) { copy(sphere[point][t][k], stored + k * block); });
      }
    };
    for (int point = 0; point < points(); ++point) {
      for_each_value(point, [](Pack& value, const double* from) { value = library::load(from); });
      to_spin_weights(sphere[point]);
    }
    for (int t = 0; t < 5; ++t) {
      for (int part = 0; part < 5; ++part) project(sphere, t, part, work);
    }
    for (int point = 0; point < points(); ++point) {
      from_spin_weights(sphere[point]);
      for_each_value(point, [](const Pack& value, double* to) { library::store(to, value); });
    }
  });
}

std::vector<std::complex<double>> ShellGrid::modes(
    std::span<const std::complex<double>> values) const {
  const int degrees = lmax_ + 1;
  std::vector<std::complex<double>> modes(degrees * degrees);
  for (int m = -mmax_; m <= mmax_; ++m) {
    for (int point = 0; point < points(); ++point) {
      const auto phase = phase_[(m + mmax_) * meridians_ + point % meridians_];
      const auto weighted = solid_angle(point) * std::conj(phase) * values[point];
      const double* Y = &harmonic_[((m + mmax_) * rings_ + point / meridians_) * degrees];
      for (int l = std::abs(m); l <= lmax_; ++l) modes[l * (l + 1) + m] += Y[l] * weighted;
    }
  }
  return modes;
}

}  // namespace matching
