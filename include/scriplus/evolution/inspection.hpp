// What a profile does between and beyond the nodes, where a grid cannot see it. A profile that
// throws there is a table of the nodes, and is taken as it is.
#pragma once

#include "scriplus/evolution/sampler.hpp"

namespace scriplus::detail {

class Inspection {
 public:
  // What the numbers that a profile returns fail to carry.
  struct Missing {
    bool slope = false, rate = false;
  };

  Inspection(Model& model, int f, const Profile& profile)
      : model_(model), field_(model.field(f)), profile_(profile) {}

  // On a sphere that is fine enough for no harmonic to pass for another. It has at least the
  // harmonics of the mesh, and stops growing once it holds all but the part `negligible`.
  template <std::floating_point Real>
  [[gnu::cold]] Sampler<Real> sample(const Mesh& mesh, const std::vector<long double>& sites,
                                     long double time, Real negligible) const {
    constexpr int highest = 64;
    bool axisymmetric = mesh.axisymmetric;
    for (int lmax = mesh.lmax;; lmax = std::min(2 * lmax + 4, highest)) {
      Sampler<Real> sampler(field_, lmax, axisymmetric, static_cast<int>(sites.size()));
      sampler.sample(profile_, [&](int i, int point) {
        return event(sites[i], sampler.theta(point), sampler.phi(point), time);
      });
      const auto [misfit, twist] = misfits(sampler, sites, time);
      const Real lost = sampler.beyond(mesh.lmax, mesh.axisymmetric ? 0 : mesh.lmax);
      const Real allowed = std::max(negligible * sampler.size(), lost / 100);
      if (misfit <= allowed || lmax >= highest) return sampler;
      axisymmetric = axisymmetric && twist <= allowed;
    }
  }

  // By comparison with differences. A rate counts as missing only if the profile gives none at all,
  // since a profile may state one that its values do not show.
  [[gnu::cold]] Missing missing(const std::vector<long double>& sites, long double time) const {
    long double size = 0, slope = 0, slope_error = 0, stated_rate = 0, rate = 0;
    bool is_table = false, states_slope = false;
    for (const long double x : sites) {
      if (x == 0) continue;
      const auto [theta, phi] = directions[0];
      const Event here = event(x, theta, phi, time);
      const std::optional<ComplexDual> stated = at(here);
      if (!stated) return {};
      states_slope |= stated->re.d_x != 0 || stated->im.d_x != 0;
      const Event outside = event(x * (1 - delta), theta, phi, time);
      const std::optional<ComplexDual> found =
          differenced(outside, here, event(x * (1 + delta), theta, phi, time));
      is_table |= !found;
      for (const auto part : {&ComplexDual::re, &ComplexDual::im}) {
        const Dual U = here.weight * (*stated).*part;
        const Dual V = here.weight * found.value_or(*stated).*part;
        size = std::max(size, std::abs(U.value));
        slope = std::max(slope, x * std::abs(V.d_x));
        slope_error = std::max(slope_error, x * std::abs(U.d_x - V.d_x));
        stated_rate = std::max(stated_rate, std::abs(U.d_t));
        rate = std::max(rate, std::abs(V.d_t));
      }
    }
    const bool wrong_slope = !is_table && slope_error > 1e-4L * (size + slope);
    return {size > 0 && (wrong_slope || !states_slope), stated_rate == 0 && rate > 1e-6L * size};
  }

  // The same profile, with central differences for those derivatives.
  [[nodiscard]] Profile completed(Missing missing) const {
    return [model = &model_, profile = profile_, missing](const Event& here) {
      ComplexDual u = profile(here);
      const auto set = [&](long double Dual::* part, const Event& before, const Event& after,
                           long double distance) {
        const ComplexDual a = profile(before), b = profile(after);
        u.re.*part = (b.re.value - a.re.value) / distance;
        u.im.*part = (b.im.value - a.im.value) / distance;
      };
      const auto moved = [&](long double factor) {
        return Chart::later(model->chart.event(here.x.value * factor, here.theta, here.phi),
                            here.t.value);
      };
      if (missing.slope)
        set(&Dual::d_x, moved(1 - delta), moved(1 + delta), 2 * delta * here.x.value);
      if (missing.rate)
        set(&Dual::d_t, Chart::later(here, -delta), Chart::later(here, delta), 2 * delta);
      return u;
    };
  }

  // Throws if data of this size break a condition at scri. `logarithm` is the coefficient of log W
  // that the run holds for a bad field.
  template <std::floating_point Real>
  [[gnu::cold]] void check_scri(long double time, Real size, const Modes<Real>& logarithm) const {
    const long double allowed = 1e-3L * size;
    for (const auto& [theta, phi] : directions) {
      std::array<std::complex<long double>, 3> U;
      long double rate = 0;
      for (int k = 0; k < 3; ++k) {
        const long double R = std::pow(1e3L, k + 2);
        const Event here = event(model_.chart.coordinate(R), theta, phi, time);
        const std::optional<ComplexDual> u = at(here);
        if (!u) return;
        const long double W = here.weight.value;
        U[k] = W * value(*u) - std::log(W) * std::complex<long double>(logarithm.value(
                                                 static_cast<Real>(theta), static_cast<Real>(phi)));
        rate = W * std::hypot(u->re.d_t, u->im.d_t);
      }
      if (diverges(U, allowed)) {
        refuse("fall off more slowly than 1 / R, so R times the field has no limit at scri; ",
               field_.logarithm < 0
                   ? "give them a faster fall-off"
                   : "if they hold log R / R, first set the field's logarithm to its coefficient");
      }
      if (field_.vanishing && std::abs(U[2]) > allowed) {
        refuse("have a term in 1 / R, although the field is declared to vanish at scri; give them ",
               "a faster fall-off");
      }
      if (field_.kind == Kind::ugly && !field_.ordinary && rate > allowed) {
        refuse("have a term in 1 / R that changes in time, although an ugly field does not ",
               "radiate; give their time derivative a faster fall-off");
      }
    }
  }

  // Throws if they are not regular at the origin. Near the innermost node, at radius R, they may
  // only be narrow, and far nearer they may only have lost their digits, so both must agree.
  [[gnu::cold]] void check_origin(long double time, long double size, long double R) const {
    const long double allowed = 1e-3L * size;
    bool grows = true, has_direction = field_.spin == 0;
    for (const long double start : {R, R / 1000}) {
      std::array<std::array<std::complex<long double>, 3>, 2> U;
      for (int k = 0; k < 3; ++k) {
        const long double x = model_.chart.coordinate(start / (1 << k));
        for (int d = 0; d < 2; ++d) {
          const Event here = event(x, directions[d].theta, directions[d].phi, time);
          const std::optional<ComplexDual> u = at(here);
          if (!u) return;
          U[d][k] = here.weight.value * value(*u);
        }
      }
      const auto spread = [&](int k) { return std::abs(U[0][k] - U[1][k]); };
      grows = grows && (diverges(U[0], allowed) || diverges(U[1], allowed));
      has_direction = has_direction && spread(2) > allowed && spread(2) > 0.7L * spread(0);
    }
    if (grows) refuse("grow without bound towards the origin; they must be finite there");
    if (has_direction) {
      refuse("depend on direction at the origin; give each harmonic of degree l a factor R^l");
    }
  }

 private:
  struct Direction {
    long double theta, phi;
  };
  // On no grid, and on no node of a low harmonic.
  static constexpr Direction directions[] = {{0.7853L, 0.3719L}, {1.8937L, 4.1123L}, {2.7L, 1.9L}};
  static constexpr long double delta = 4e-7L;  // its square is near the round-off of a difference

  [[nodiscard]] Event event(long double x, long double theta, long double phi,
                            long double time) const {
    return Chart::later(model_.chart.event(x, theta, phi), time);
  }
  [[nodiscard]] std::complex<long double> value(const ComplexDual& u) const {
    return {u.re.value, field_.spin == 0 ? 0 : u.im.value};
  }
  [[nodiscard]] std::optional<ComplexDual> at(const Event& event) const try {
    const ComplexDual u = profile_(event);
    return is_finite(u.re.value + u.im.value) ? std::optional(u) : std::nullopt;
  } catch (const std::exception&) {
    return {};
  }
  [[nodiscard]] std::optional<ComplexDual> differenced(const Event& outside, const Event& here,
                                                       const Event& inside) const {
    if (!at(outside) || !at(inside) || !at(Chart::later(here, delta))) return {};
    return completed({true, true})(here);
  }

  // Of values that should settle, at a geometric sequence of radii.
  static bool diverges(const std::array<std::complex<long double>, 3>& U, long double allowed) {
    const long double last = std::abs(U[2] - U[1]);
    return last > allowed && last > 0.9L * std::abs(U[1] - U[0]);
  }

  // How far the harmonics are from the profile off the grid, and how much that depends on phi.
  template <std::floating_point Real>
  std::pair<Real, Real> misfits(const Sampler<Real>& sampler, const std::vector<long double>& sites,
                                long double time) const {
    using Number = std::complex<long double>;
    const Sphere<Real>& sphere = sampler.sphere;
    long double misfit = 0, twist = 0;
    for (const auto& [theta, phi] : directions) {
      std::vector<Number> Z;
      for (int mode = 0; mode < sphere.modes(); ++mode) {
        const int l = sphere.degree(mode);
        Z.push_back(l < field_.spin ? 0 : harmonic(field_.spin, l, sphere.order(mode), theta, phi));
      }
      for (int i = 0; i < sampler.sites(); ++i) {
        const Event here = event(sites[i], theta, phi, time);
        const auto u = at(here), turned = at(event(sites[i], theta, phi + 2.2692L, time));
        if (!u || !turned) return {0, 0};
        for (const auto& [part, member] : {std::pair{Sampler<Real>::value, &Dual::value},
                                           std::pair{Sampler<Real>::rate, &Dual::d_t}}) {
          const auto rescaled = [&, member = member](const ComplexDual& v) {
            return here.weight.value * Number(v.re.*member, field_.spin == 0 ? 0 : v.im.*member);
          };
          Number rest = rescaled(*u);
          twist = std::max(twist, std::abs(rest - rescaled(*turned)));
          for (int mode = 0; mode < sphere.modes(); ++mode) {
            rest -= Z[mode] * Number(sampler.row(part, 0, mode)[i],
                                     field_.spin == 0 ? 0 : sampler.row(part, 1, mode)[i]);
          }
          misfit = std::max(misfit, std::abs(rest));
        }
      }
    }
    return {static_cast<Real>(misfit), static_cast<Real>(twist)};
  }

  template <class... Parts>
  [[noreturn]] void refuse(const Parts&... parts) const {
    throw std::invalid_argument(sentence("the data of field ", field_.name.view(), " ", parts...));
  }

  Model& model_;
  const FieldEntry& field_;
  const Profile& profile_;
};

}  // namespace scriplus::detail
