// The constraints, solved across shells that have flat space or a hole inside, and Schwarzschild
// outside. docs/collapse.md states the method. A prime is R d/dR.
#pragma once

#include <array>

#include "scriplus/algebra/dual.hpp"
#include "scriplus/systems/einstein/collapse/teukolsky_wave.hpp"
#include "scriplus/systems/einstein/initial_data/anderson.hpp"
#include "scriplus/systems/einstein/initial_data/sphere_constraints.hpp"

namespace scriplus::detail::shells {

// One sphere of Schwarzschild in Kerr-Schild coordinates, on centre::slices. The derivatives of a
// Dual are those along the mass and along R.
struct SchwarzschildSphere {
  Dual slope, spacing, P, gap, F;
  double f;  // -g_TT

  SchwarzschildSphere(double radius, double mass, double bondi_mass, double hyperboloid) {
    const Dual R(radius, 0, 1), squared_weight = hyperboloid * hyperboloid + R * R;
    slope = R / sqrt(squared_weight) + 4 * bondi_mass * R / squared_weight;
    const Dual v_R = 1 + slope, redshift = 1 - 2 * Dual(mass, 1, 0) / R;
    spacing = sqrt(v_R * (2 - redshift * v_R));
    P = 2 * (redshift * v_R - 1) / (R * spacing);
    gap = -2 * R * spacing / v_R;
    F = (1 - redshift * v_R) / spacing;
    f = static_cast<double>(redshift.value);
  }

  [[nodiscard]] initial_data::KerrSphere<double> as_background(double R) const {
    const auto scalar = [R](const Dual& x) -> initial_data::KerrSphere<double>::Scalar {
      return {static_cast<double>(x.value), static_cast<double>(R * x.d_x), {}};
    };
    initial_data::KerrSphere<double> sphere{};
    sphere.h = sphere.h_up = {{{1, 0}, {0, 1}}};
    sphere.bending = 2, sphere.L = static_cast<double>(R * spacing.value);
    sphere.outgoing = scalar(1 / spacing + F), sphere.ingoing = scalar(1 / spacing - F);
    sphere.P = scalar(P), sphere.gap = scalar(gap);
    return sphere;
  }
};

// Each sphere is measured from the Schwarzschild of the mass within it.
class ShellSlice {
 public:
  using Array = Collocation<double>::Array;

  ShellSlice(const einstein::Shells& shells, double hyperboloid, const Sphere<double>& sphere)
      : scalar_(shells.scalar),
        hyperboloid_(hyperboloid),
        waves_(waves_of(shells, hyperboloid)),
        grid_(sphere, Radial<double>(cells())),
        integration_(integration_matrix()),
        free_(free_data()),
        x_{free_.nu, grid_.zero_coefficients(2), grid_.zero_coefficients(2), profiles(1, 1),
           profiles(3, dipole_end())},
        centring_(2 * (dipole_end() - 1)) {
    sample_scalar();
    solve();
    centre();
  }

  // Its radial coordinate is R.
  [[nodiscard]] const Collocation<double>& grid() const { return grid_; }
  [[nodiscard]] double bondi_mass() const { return scalar_.hole_mass + total(x_.density, 0, 0); }
  // Within each node.
  [[nodiscard]] Array masses() const {
    Array masses = integral(x_.density);
    for (double& mass : masses.storage()) mass += scalar_.hole_mass;
    return masses;
  }
  // Outside the shells, R^2 times the odd twist of this dipole is constant.
  [[nodiscard]] double outer_twist(int mode) const {
    return mode < dipole_end() ? total(x_.dipoles, odd_twist, mode) : 0;
  }

  // The metric less that of `masses`, at [point * radii + radius]. It keeps their g_TT and g_TR,
  // so a weak wave stays transverse and traceless.
  [[nodiscard]] std::vector<initial_data::Perturbation<double>> metric() const {
    const Array nu_prime = grid_.values(0, prime(nu()));
    std::vector<initial_data::Perturbation<double>> metric(nu_prime.size());
    for_each_point([&](int point, int i, const Point& here) {
      const SchwarzschildSphere& own = here.own;
      const auto F_0 = static_cast<double>(own.F.value), nu = here.wave.nu;
      const Number over_N{1, std::expm1(-nu)}, F = F_0 * over_N, lapse = sqrt(own.f + F * F);
      const Number F_prime{static_cast<double>(radius(i) * own.F.d_x),
                           with_mass(own.F, i) - F_0 * nu_prime(0, point, i)};
      const auto DF = dyad::vector([&](int a) { return F * Number{0, -here.wave.Dnu[a]}; });
      metric[point * grid_.radii() + i] = here.constraints.metric(
          {lapse + F, lapse - F, F_prime * over_N, DF}, static_cast<double>(own.slope.value));
    });
    return metric;
  }

 private:
  using Number = initial_data::Perturbed<double>;
  using Complex = std::complex<double>;

  static constexpr int points_in_cell = 24, most_cells = 128, most_sweeps = 400;
  static constexpr double scalar_reach = 6;  // in widths
  // The planes of Unknowns::dipoles.
  static constexpr int expansion = 0, even_twist = 1, odd_twist = 2;

  // As coefficients. Those of nu and of the even part of b are first guesses.
  struct Free {
    Array size, shear, b, p, P, gap, nu;
  };
  struct Unknowns {
    Array nu, b, X;
    Array density;  // d(mass)/dR
    Array dipoles;  // d/dR of P, of the even p, and of R^2 times the odd p, for l = 1

    std::array<Array*, 5> parts() { return {&nu, &b, &X, &density, &dipoles}; }
    // Leaves them zero.
    std::vector<double> take() {
      std::vector<double> all;
      for (Array* part : parts()) {
        all.insert(all.end(), part->storage().begin(), part->storage().end());
        std::ranges::fill(part->storage(), 0);
      }
      return all;
    }
    void put(const std::vector<double>& all) {
      const double* next = all.data();
      for (Array* part : parts()) {
        std::copy_n(next, part->size(), part->data()), next += part->size();
      }
    }
  };
  struct Point {
    const SchwarzschildSphere& own;
    const initial_data::Wave<double>& wave;
    const initial_data::SphereConstraints<double>& constraints;
  };
  struct Residuals {
    Array area, hamiltonian, momentum;
  };

  static std::vector<TeukolskyWave> waves_of(const einstein::Shells& shells, double hyperboloid) {
    std::vector<TeukolskyWave> waves;
    for (const einstein::WaveShell& wave : shells.waves) waves.emplace_back(wave, hyperboloid);
    return waves;
  }

  // Each is as wide as the narrowest shell that it meets allows.
  [[nodiscard]] std::vector<Subdomain> cells() const {
    struct Span {
      double from, to, step;
    };
    std::vector<Span> spans;
    const auto add = [&](double from, double to, double step) {
      spans.push_back({std::max({from, 2 * scalar_.hole_mass, step / 4}), to, step});
    };
    if (scalar_.amplitude != 0 || waves_.empty()) {
      const double reach = scalar_reach * scalar_.width;
      add(scalar_.radius - reach, scalar_.radius + reach, scalar_.width);
    }
    for (const TeukolskyWave& wave : waves_) {
      add(wave.radius_at(-TeukolskyWave::reach), wave.radius_at(TeukolskyWave::reach),
          (wave.radius_at(1) - wave.radius_at(0)) * 2 / std::sqrt(wave.shell().l + 3));
    }
    double from = std::ranges::min(spans, {}, &Span::from).from;
    const double end = std::ranges::max(spans, {}, &Span::to).to;
    std::vector<Subdomain> cells;
    while (from < end) {
      double to = 3 * from;
      for (const Span& span : spans) {
        if (from < span.to) to = std::min(to, std::max(from, span.from) + span.step);
      }
      cells.push_back({from, to, points_in_cell, Scheme::gauss});
      from = to;
      require(cells.size() <= most_cells,
              "the constraint solver cannot resolve so many shells; use fewer, or wider ones");
    }
    return cells;
  }

  [[nodiscard]] double radius(int i) const { return static_cast<double>(grid_.radial().node(i)); }
  // The modes with l = 1 are 1 ... dipole_end() - 1.
  [[nodiscard]] int dipole_end() const { return grid_.sphere().mmax() == 0 ? 2 : 4; }

  [[nodiscard]] Array profiles(std::size_t planes, std::size_t rows) const {
    return Array({planes, rows, static_cast<std::size_t>(grid_.radii())}, 0.0);
  }
  // Row j is the integral outwards of the polynomial that is 1 at node j alone.
  [[nodiscard]] Array integration_matrix() const {
    Array identity = profiles(1, grid_.radii());
    for (int j = 0; j < grid_.radii(); ++j) identity(0, j, j) = 1;
    return grid_.radial_integral(identity);
  }
  [[nodiscard]] Array integral(const Array& f) const {
    Array result = profiles(f.shape()[0], f.shape()[1]);
    const int n = grid_.radii();
    for (std::size_t row = 0; row < f.size(); row += n) {
      for (int j = 0; j < n; ++j) {
        const double value = f.data()[row + j], *weights = &integration_(0, j, 0);
        for (int i = 0; i < n; ++i) result.data()[row + i] += value * weights[i];
      }
    }
    return result;
  }
  [[nodiscard]] double total(const Array& f, int plane, int row) const {
    double sum = 0;
    for (int i = 0; i < grid_.radii(); ++i) sum += grid_.radial().weight(i) * f(plane, row, i);
    return sum;
  }
  [[nodiscard]] Array prime(const Array& f) const {
    Array result = grid_.radial_derivative(f);
    for (std::size_t k = 0; k < result.size(); ++k) {
      result.data()[k] *= radius(static_cast<int>(k % grid_.radii()));
    }
    return result;
  }
  // What the growth of the mass adds to the prime of a quantity of Schwarzschild.
  [[nodiscard]] double with_mass(const Dual& x, int i) const {
    return static_cast<double>(x.d_t) * radius(i) * x_.density(0, 0, i);
  }

  [[nodiscard]] Free free_data() const {
    const Array one = grid_.zero_coefficients(1), two = grid_.zero_coefficients(2);
    Free free{one, two, two, two, one, one, one};
    for (const TeukolskyWave& wave : waves_) {
      const int mode = grid_.sphere().index(wave.shell().l, wave.shell().m);
      const int plane = wave.shell().parity == einstein::Parity::even ? 0 : 1;
      for (int i = 0; i < grid_.radii(); ++i) {
        const TeukolskyWave::OnSlice here = wave(radius(i));
        free.shear(plane, mode, i) += here.shear;
        free.b(plane, mode, i) += here.b, free.p(plane, mode, i) += here.p;
        free.size(0, mode, i) += here.size, free.nu(0, mode, i) += here.nu;
        free.P(0, mode, i) += here.P, free.gap(0, mode, i) += here.gap;
      }
    }
    return free;
  }

  void sample_scalar() {
    Array chi = grid_.zero_coefficients(1);
    for (int i = 0; i < grid_.radii(); ++i) {
      const double y = (radius(i) - scalar_.radius) / scalar_.width;
      const double value = scalar_.amplitude * std::exp(-y * y);
      chi(0, 0, i) = value * std::sqrt(4 * std::numbers::pi);
      if (scalar_.deformation == 0 || value == 0) continue;
      chi(0, grid_.sphere().index(scalar_.l, scalar_.m), i) += scalar_.deformation * value;
    }
    chi_slope_ = grid_.values(0, grid_.radial_derivative(chi));
    chi_gradient_ = grid_.values(1, grid_.eth(0, chi));
  }

  // The dipoles that displace and tilt the outer spheres against the inner ones; see `centre`.
  [[nodiscard]] Array with_centring(Array f, int which, int power) const {
    const double from = radius(0), half = (radius(grid_.radii() - 1) - from) / 2;
    for (int mode = 1; mode < dipole_end(); ++mode) {
      for (int i = 0; i < grid_.radii(); ++i) {
        const double y = scalar_reach * ((radius(i) - from) / half - 1);
        f(0, mode, i) +=
            centring_[2 * (mode - 1) + which] * std::exp(-y * y) * std::pow(radius(i), power);
      }
    }
    return f;
  }
  [[nodiscard]] Array nu() const { return with_centring(x_.nu, 0, 0); }

  void for_each_point(const std::function<void(int, int, const Point&)>& visit) const {
    using namespace dyad;
    Array all_b = free_.b, all_p = free_.p, all_P = free_.P, bent = free_.size;
    const Array dipoles = integral(x_.dipoles);
    for (int mode = 0; mode < grid_.modes(); ++mode) {
      const int l = grid_.sphere().degree(mode);
      const auto div_div = static_cast<double>(lowering(2, l) * lowering(1, l));
      for (int i = 0; i < grid_.radii(); ++i) {
        all_b(0, mode, i) += x_.b(0, mode, i);
        bent(0, mode, i) = (l * (l + 1) + 2) * bent(0, mode, i) + div_div * free_.shear(0, mode, i);
      }
    }
    Array all_p_prime = prime(all_p), all_P_prime = prime(all_P);
    for (int mode = 1; mode < dipole_end(); ++mode) {
      for (int i = 0; i < grid_.radii(); ++i) {
        const double R = radius(i);
        all_P(0, mode, i) = dipoles(expansion, mode, i);
        all_P_prime(0, mode, i) = R * x_.dipoles(expansion, mode, i);
        all_p(0, mode, i) = dipoles(even_twist, mode, i);
        all_p_prime(0, mode, i) = R * x_.dipoles(even_twist, mode, i);
        all_p(1, mode, i) = dipoles(odd_twist, mode, i) / (R * R);
        all_p_prime(1, mode, i) = x_.dipoles(odd_twist, mode, i) / R - 2 * all_p(1, mode, i);
      }
    }

    struct Graded {
      Array value, eth, ethbar;
    };
    const auto graded = [&](int spin, const Array& f) -> Graded {
      return {grid_.values(spin, f), grid_.values(spin + 1, grid_.eth(spin, f)),
              grid_.values(spin - 1, grid_.ethbar(spin, f))};
    };
    struct Scalar {
      Array value, prime, eth;
    };
    const auto scalar = [&](const Array& f, const Array& f_prime) -> Scalar {
      return {grid_.values(0, f), grid_.values(0, f_prime), grid_.values(1, grid_.eth(0, f))};
    };
    const Array all_gap = with_centring(free_.gap, 1, 1), all_nu = nu();
    const Scalar size = scalar(free_.size, prime(free_.size)), P = scalar(all_P, all_P_prime),
                 gap = scalar(all_gap, prime(all_gap));
    const Graded shear = graded(2, free_.shear), b = graded(1, all_b), p = graded(1, all_p),
                 X = graded(2, x_.X), grad_nu = graded(1, grid_.eth(0, all_nu));
    const Array shear_prime = grid_.values(2, prime(free_.shear)), nu = grid_.values(0, all_nu),
                p_prime = grid_.values(1, all_p_prime), bending = grid_.values(0, bent);

    const Array mass = masses();
    for (int i = 0; i < grid_.radii(); ++i) {
      const double R = radius(i);
      const SchwarzschildSphere own(R, mass(0, 0, i), bondi_mass(), hyperboloid_);
      const initial_data::KerrSphere<double> background = own.as_background(R);
      for (int point = 0; point < grid_.points(); ++point) {
        const auto at = [&](const Array& a) { return Complex(a(0, point, i), a(1, point, i)); };
        const auto D = [&](const Graded& v) { return gradient(at(v.eth), at(v.ethbar)); };
        const auto along = [&](int a, const Graded& t) {
          return derivative(a, at(t.eth), at(t.ethbar));
        };
        const auto change = [&](const Scalar& s, double more) {
          return initial_data::KerrSphere<double>::Scalar{
              s.value(0, point, i), s.prime(0, point, i) + more, components(at(s.eth))};
        };
        const auto growth = change(size, 0);
        const initial_data::Wave<double> wave{
            .mu = 0,
            .u = 0,
            .nu = nu(0, point, i),
            .bending = bending(0, point, i),
            .Dnu = components(at(grad_nu.value)),
            .b = components(at(b.value)),
            .p = components(at(p.value)),
            .p_prime = components(at(p_prime)),
            .DDnu = D(grad_nu),
            .Db = D(b),
            .Dp = D(p),
            .X = symmetric(at(X.value)),
            .h = symmetric(at(shear.value), growth.value),
            .h_prime = symmetric(at(shear_prime), growth.prime),
            .DX = vector([&](int a) { return symmetric(along(a, X)); }),
            .Dh = vector([&](int a) { return symmetric(along(a, shear), growth.D[a]); }),
            .P = change(P, with_mass(own.P, i)),
            .gap = change(gap, with_mass(own.gap, i))};

        // The scalar is at rest along the time vector of `metric`.
        const initial_data::SliceMetric<double> slice(background, wave, 1 / R);
        const Vector<double> D_chi = components(at(chi_gradient_) / R);
        const double F = static_cast<double>(own.F.value) * std::exp(-wave.nu);
        const double d_chi = chi_slope_(0, point, i);
        const double Pi = -F * slice.along_s(d_chi, D_chi) / std::sqrt(own.f + F * F);
        visit(point, i, {own, wave, {background, wave, 1 / R, slice.of_scalar(Pi, d_chi, D_chi)}});
      }
    }
  }

  [[nodiscard]] Residuals residuals() const {
    Array area = grid_.zero_values(1), hamiltonian = area, pressure = area;
    Array momentum = grid_.zero_values(2);
    for_each_point([&](int point, int i, const Point& here) {
      area(0, point, i) = here.constraints.area();
      hamiltonian(0, point, i) = here.constraints.hamiltonian();
      pressure(0, point, i) = here.constraints.pressure();
      const dyad::Vector<double> flux = here.constraints.momentum();
      for (int a = 0; a < 2; ++a) momentum(a, point, i) = flux[a];
    });
    Residuals r{grid_.coefficients(0, area), grid_.coefficients(0, hamiltonian),
                grid_.coefficients(1, momentum)};
    const Array force = grid_.eth(0, grid_.coefficients(0, pressure));
    for (std::size_t k = 0; k < force.size(); ++k) r.momentum.data()[k] -= force.data()[k];
    return r;
  }

  // It inverts the constraints, linearised about the Schwarzschild of each sphere.
  void correct(const Residuals& r, const Array& mass, double bondi_mass) {
    const double y00 = std::numbers::inv_sqrtpi / 2, root_2 = std::numbers::sqrt2;
    std::array<std::array<double, 2>, 4> integrals{};  // of the corrections to the even dipoles
    for (int i = 0; i < grid_.radii(); ++i) {
      const double R = radius(i), x = mass(0, 0, i) / R;
      x_.density(0, 0, i) = -y00 * r.hamiltonian(0, 0, i) / 4;
      x_.nu(0, 0, i) = -r.area(0, 0, i) / 2;

      const auto own =
          SchwarzschildSphere(R, mass(0, 0, i), bondi_mass, hyperboloid_).as_background(R);
      const double L = own.L, H = 2 / L, weight = grid_.radial().weight(i);
      for (int mode = 1; mode < dipole_end(); ++mode) {
        // Two ordinary differential equations, for which the midpoint rule is good enough.
        const auto slopes = [&](double P, double p) {
          const double swelling = r.area(0, mode, i) + L * P;
          const double P_prime = -P - (r.hamiltonian(0, mode, i) + own.gap.prime * P -
                                       (2 - 6 * x) * swelling + root_2 * L * own.P.value * p) /
                                          own.gap.value;
          const double pressure =
              P * (1 - own.P.prime * L / 4) + P_prime / 2 + root_2 * p / (R * R * H);
          return std::array{P_prime / R,
                            L * (root_2 * pressure - H * p - r.momentum(0, mode, i)) / R};
        };
        auto& [P, p] = integrals[mode];
        const auto start = slopes(P, p);
        const double P_here = P + weight / 2 * start[0];
        const auto middle = slopes(P_here, p + weight / 2 * start[1]);
        P += weight * middle[0], p += weight * middle[1];
        x_.dipoles(expansion, mode, i) = middle[0], x_.dipoles(even_twist, mode, i) = middle[1];
        x_.dipoles(odd_twist, mode, i) = -L * R * r.momentum(1, mode, i);
        x_.b(0, mode, i) = (r.area(0, mode, i) + L * P_here) / root_2;
      }

      for (int mode = dipole_end(); mode < grid_.modes(); ++mode) {
        const int l = grid_.sphere().degree(mode);
        const double nu = ((2 - 6 * x) * r.area(0, mode, i) - r.hamiltonian(0, mode, i)) /
                          (2 * l * (l + 1) - 4 + 12 * x);
        x_.nu(0, mode, i) = nu;
        x_.b(0, mode, i) = -(r.area(0, mode, i) + 2 * nu) / static_cast<double>(lowering(1, l));
        for (int plane = 0; plane < 2; ++plane) {
          x_.X(plane, mode, i) = -r.momentum(plane, mode, i) / static_cast<double>(lowering(2, l));
        }
      }
    }
  }

  // A strong shell can make the corrections overshoot, so that only a part of them may be taken.
  void solve() {
    const Unknowns start = x_;
    for (const int parts : {1, 4}) {
      if (iterate(parts)) return;
      x_ = start;
    }
    throw std::invalid_argument(
        "the constraints have no solution that the iteration can reach; lower the amplitude or "
        "the deformation, or raise the radius");
  }

  bool iterate(int parts) {
    initial_data::Anderson<double> mixing;
    double best = HUGE_VAL;
    for (int sweep = 0, stalled = 0; sweep < most_sweeps && stalled < 40; ++sweep) {
      const Residuals r = residuals();
      double residual = 0;
      for (const Array* part : {&r.area, &r.hamiltonian, &r.momentum}) {
        for (const double value : part->storage()) {
          if (!(std::abs(value) < 1e3)) return false;
          residual = std::max(residual, std::abs(value));
        }
      }
      size_ = std::max(size_, residual);
      // Within the tolerance, go on for as long as that helps.
      if (residual <= 1e-11 * size_ && residual >= best / 2) return true;
      stalled = residual < best ? 0 : stalled + 1;
      best = std::min(best, residual);
      const Array mass = masses();
      const double total_mass = bondi_mass();
      const std::vector<double> present = x_.take();
      correct(r, mass, total_mass);
      std::vector<double> correction = x_.take();
      for (double& value : correction) value /= parts;
      x_.put(mixing.next(present, std::move(correction)));
    }
    return false;
  }

  // The even dipoles that are left outside the shells, as lengths. They are made of the momentum
  // and of the centre of mass.
  [[nodiscard]] std::array<double, 2> drift(int mode) const {
    const double R = radius(grid_.radii() - 1);
    return {R * R * total(x_.dipoles, expansion, mode), R * total(x_.dipoles, even_twist, mode)};
  }

  // Without a centre of symmetry, the spheres outside must be moved until they are at rest about
  // the centre of mass. Newton's method does that for each axis.
  void centre() {
    constexpr int most_steps = 30;
    const double R = radius(grid_.radii() - 1), mass = bondi_mass() - scalar_.hole_mass;
    const double negligible = 1e-11 * (std::abs(mass) + size_ * R);
    const auto is_centred = [&](int mode) {
      return std::hypot(drift(mode)[0], drift(mode)[1]) <= negligible;
    };
    std::array<dyad::Matrix<double>, 4> inverses{};
    initial_data::Anderson<double> mixing;
    for (int step = 0; step < most_steps; ++step) {
      std::vector<double> correction(centring_.size());
      bool done = true;
      for (int mode = 1; mode < dipole_end(); ++mode) {
        if (is_centred(mode)) continue;
        done = false;
        const std::array<double, 2> left = drift(mode);
        if (dyad::determinant(inverses[mode]) == 0) inverses[mode] = inverse_response(mode, mass);
        for (int k = 0; k < 2; ++k) {
          correction[2 * (mode - 1) + k] = -dyad::contract(inverses[mode][k], left);
        }
      }
      if (done) return;
      centring_ = mixing.next(centring_, std::move(correction));
      solve();
    }
    throw std::invalid_argument(
        "the shells cannot be brought to rest about the centre; lower the amplitude or the "
        "deformation, or choose even l");
  }

  [[nodiscard]] dyad::Matrix<double> inverse_response(int mode, double mass) {
    const std::array<double, 2> left = drift(mode);
    const double nudge = std::hypot(left[0], left[1]) / mass / 16;
    const Unknowns before = x_;
    dyad::Matrix<double> response{};
    for (int k = 0; k < 2; ++k) {
      double& constant = centring_[2 * (mode - 1) + k];
      const double old = std::exchange(constant, constant + nudge);
      solve();
      for (int j = 0; j < 2; ++j) response[j][k] = (drift(mode)[j] - left[j]) / nudge;
      constant = old, x_ = before;
    }
    return dyad::inverse(response);
  }

  einstein::ScalarShell scalar_;
  double hyperboloid_;
  std::vector<TeukolskyWave> waves_;
  Collocation<double> grid_;
  Array integration_;
  Free free_;
  Unknowns x_;
  std::vector<double> centring_;
  Array chi_slope_, chi_gradient_;  // values
  double size_ = 0;                 // the largest residual that there has been
};

}  // namespace scriplus::detail::shells
