// What matter of any shape asks of a grid, found before there is one.
#pragma once

#include <algorithm>
#include <vector>

#include "scriplus/systems/einstein/initial_data/matter_on_grid.hpp"
#include "scriplus/systems/einstein/initial_data/radial_shapes.hpp"

namespace scriplus::detail::initial_data {

// R^2 times the energy density, roughly: on Schwarzschild, and with differences for derivatives.
// Near scri this is the size of the change that the matter makes in the rescaled metric.
inline long double rough_load(const einstein::MatterData& matter, const Event& event) {
  constexpr long double step = 1e-4L;  // so long that round-off leaves the result smooth
  const long double x = event.x.value, theta = event.theta, phi = event.phi;
  einstein::MatterPoint at{event, {}, {}};
  for (const auto& field : matter.fields) {
    const auto [U, U_t] = rescaled(field, event);
    const auto slope = [&, U = U](long double near_x, long double near_theta,
                                  long double near_phi) {
      const ComplexDual u = field.profile(standard_event(near_x, near_theta, near_phi));
      return (std::complex(u.re.value, u.im.value) - x * U) / step;
    };
    const std::array jet{x * U, x * U_t, -x * slope(x * (1 + step), theta, phi),
                         slope(x, theta + step, phi),
                         slope(x, theta, phi + step / std::sin(theta))};
    for (int c = 0; c < (field.spin == 0 ? 1 : 2); ++c) {
      const auto part = [&](int k) { return dyad::components(jet[k])[c]; };
      at.fields.push_back({part(0), {part(1), part(2), part(3), part(4)}});
    }
  }
  KerrSphere<long double> hole{};
  hole.h = {{{1, 0}, {0, 1}}}, hole.L = 4 * std::sqrt(1 + 2 * x);
  const long double spacing = x * hole.L;
  const TimeParts time{1 / spacing, (8 * x * x - 1) / spacing, {}};
  const long double energy = densities_in<long double>({hole, {}, x}, time, matter, at).energy;
  if (!is_finite(energy)) {
    throw std::invalid_argument(sentence("the matter's energy density is not finite at R = ", 1 / x,
                                         "; check the function that gives the densities"));
  }
  return energy / (x * x);
}

class MatterSurvey {
 public:
  // Throws if the matter does not suit scri. The grid ends at x = edge.
  MatterSurvey(const einstein::MatterData& matter, long double edge) : edge_(edge) {
    if (!matter.densities) return;
    const auto load = [matter](const Event& event) { return rough_load(matter, event); };
    for (const auto& field : matter.fields) {
      const std::vector<Direction> rays = scan(field);
      const auto both = [field](const Event& event) {
        const auto [U, U_t] = rescaled(field, event);
        return U + std::polar(1.0L, 1.0L) * U_t;
      };
      shapes_.emplace_back("the data of field " + field.name, along(rays, both), edge);
      for (const Direction& ray : rays) add_new(ray, rays_);
    }
    if (matter.fields.empty()) {
      rays_ = scan({Field<"energy">{}, [&](const Event& event) { return load(event) * event.x; }});
    }
    require_falloff(load);
    shapes_.emplace_back("the matter's energy density", along(rays_, load), edge);
  }

  [[nodiscard]] const std::vector<RadialShape>& shapes() const { return shapes_; }

  // The largest coefficient with a higher l, over the largest of all in the same field.
  [[nodiscard]] double beyond(int lmax) const {
    return lmax + 1 < std::ssize(tails_) ? tails_[lmax + 1] : 0;
  }
  // The least lmax that leaves out no more than this.
  [[nodiscard]] int degree(double part) const {
    int lmax = 0;
    while (beyond(lmax) > part) ++lmax;
    return lmax;
  }
  [[nodiscard]] bool is_axisymmetric() const { return is_axisymmetric_; }

 private:
  using Entry = einstein::MatterData::Entry;
  using Direction = std::array<long double, 2>;
  static constexpr Direction generic{1.1937L, 0.3719L};  // on no node of a low harmonic
  static constexpr double negligible = 1e-9;

  static void add_new(const Direction& ray, std::vector<Direction>& rays) {
    constexpr std::size_t most = 8;
    if (rays.size() < most && std::ranges::count(rays, ray) == 0) rays.push_back(ray);
  }

  // One function of x that has the features of all the rays.
  static std::function<RadialShape::Complex(long double)> along(std::vector<Direction> rays,
                                                                auto function) {
    return [rays = std::move(rays), function](long double x) {
      RadialShape::Complex sum;
      Event event = standard_event(x, 0, 0);
      for (const Direction& ray : rays) {
        event.theta = ray[0], event.phi = ray[1];
        sum = RadialShape::Complex(0.6L, 0.8L) * sum + function(event);
      }
      return sum;
    };
  }

  // Evenly in sqrt(x), so that matter far out is seen.
  [[nodiscard]] std::vector<long double> sites(int count) const {
    std::vector<long double> result(count);
    for (int k = 0; k < count; ++k) result[k] = edge_ * std::pow((k + 0.5L) / count, 2);
    return result;
  }

  // Notes the field's harmonics, and returns the directions in which it has its peaks.
  std::vector<Direction> scan(const Entry& field) {
    const auto size = [&](long double x) {
      const auto [U, U_t] = rescaled(field, standard_event(x, generic[0], generic[1]));
      return std::norm(U) + std::norm(U_t);
    };
    std::vector<long double> radii = sites(48);
    const long double thin_shell = std::ranges::max(sites(1024), {}, size);
    radii.insert(std::ranges::lower_bound(radii, thin_shell), thin_shell);

    constexpr int highest = 64;
    for (int lmax = 8;; lmax *= 2) {
      const Collocation<double> grid({lmax, false}, Radial<double>({{0, edge_, 2, Scheme::gauss}}));
      const auto values = sampled(field, grid.sphere(), radii);
      const std::array modes{grid.coefficients(field.spin, values[0]),
                             grid.coefficients(field.spin, values[1])};
      double peak = 0, rest = 0;
      for (int k = 0; k < 2; ++k) {
        const auto held = grid.values(field.spin, modes[k]);
        for (std::size_t j = 0; j < held.size(); ++j) {
          peak = std::max(peak, std::abs(values[k].data()[j]));
          rest = std::max(rest, std::abs(values[k].data()[j] - held.data()[j]));
        }
      }
      if (rest > 100 * negligible * peak && lmax < highest) continue;
      if (peak > 0) note_harmonics(grid.sphere(), modes);
      return peaks(grid.sphere(), values, negligible * peak);
    }
  }

  static std::vector<double> largest_in_rows(const std::array<xt::xtensor<double, 3>, 2>& arrays,
                                             std::size_t from, std::size_t to) {
    std::vector<double> largest(arrays[0].shape()[1]);
    for (const auto& array : arrays) {
      for (std::size_t row = 0; row < array.shape()[0] * largest.size(); ++row) {
        double& size = largest[row % largest.size()];
        for (std::size_t i = from; i < to; ++i) {
          size = std::max(size, std::abs(array.data()[row * array.shape()[2] + i]));
        }
      }
    }
    return largest;
  }

  void note_harmonics(const Sphere<double>& sphere,
                      const std::array<xt::xtensor<double, 3>, 2>& modes) {
    const std::vector<double> sizes = largest_in_rows(modes, 0, modes[0].shape()[2]);
    const double peak = std::ranges::max(sizes);
    tails_.resize(std::max<std::size_t>(tails_.size(), sphere.lmax() + 1));
    for (int mode = 0; mode < sphere.modes(); ++mode) {
      const double part = sizes[mode] / peak;
      if (!(part > negligible)) continue;
      is_axisymmetric_ = is_axisymmetric_ && sphere.order(mode) == 0;
      for (int l = 0; l <= sphere.degree(mode); ++l) tails_[l] = std::max(tails_[l], part);
    }
  }

  static std::vector<Direction> peaks(const Sphere<double>& sphere,
                                      const std::array<xt::xtensor<double, 3>, 2>& values,
                                      double least) {
    std::vector<Direction> rays{generic};
    std::array<double, 2> before{};
    int point = 0;
    for (std::size_t i = 0, radii = values[0].shape()[2]; i <= radii; ++i) {
      const std::vector<double> sizes = largest_in_rows(values, i, std::min(i + 1, radii));
      const auto top = std::ranges::max_element(sizes);
      if (before[1] > std::max({before[0], *top, least})) {
        add_new(
            {sphere.theta(point / sphere.longitudes()), sphere.phi(point % sphere.longitudes())},
            rays);
      }
      before = {before[1], *top}, point = static_cast<int>(top - sizes.begin());
    }
    return rays;
  }

  // The fit at scri would cut off a change of the metric that is slower than x^5, and the
  // constraints would then fail.
  void require_falloff(const auto& load) const {
    const auto largest = [&](long double x) {
      long double size = 0;
      for (const auto& [theta, phi] : rays_) {
        size = std::max(size, std::abs(load(standard_event(x, theta, phi))));
      }
      return size;
    };
    long double peak = 0;
    for (const long double x : sites(256)) peak = std::max(peak, largest(x));
    const long double far = edge_ / 4096, outer = largest(far), inner = largest(2 * far);
    if (inner >= std::pow(2.0L, 4.5L) * outer) return;
    if (std::max(outer, largest(64 * far)) <= negligible * peak) return;
    throw std::invalid_argument(sentence(
        "the matter falls off too slowly at scri: its energy density goes like R^",
        std::lround(std::log2(outer / std::max(inner, outer / 1e6L))) - 2,
        ", and must go like R^-7 or faster; give a scalar and its rate a factor R^-4, or move "
        "them inwards"));
  }

  long double edge_;
  std::vector<Direction> rays_;
  std::vector<RadialShape> shapes_;
  std::vector<double> tails_;  // at l, the largest coefficient from l on
  bool is_axisymmetric_ = true;
};

}  // namespace scriplus::detail::initial_data
