// The radii on which the constraints are solved across shells.
#pragma once

#include "scriplus/spectral/collocation.hpp"
#include "scriplus/systems/einstein/collapse/teukolsky_wave.hpp"

namespace scriplus::detail::shells {

// Its radial coordinate is R itself.
class ShellGrid : public Collocation<double> {
 public:
  ShellGrid(const Sphere<double>& sphere, const einstein::ScalarShell& scalar,
            const std::vector<TeukolskyWave>& waves)
      : ShellGrid(sphere, spans_of(scalar, waves)) {}

  [[nodiscard]] double radius(int i) const { return static_cast<double>(radial().node(i)); }
  [[nodiscard]] double inner_end() const { return static_cast<double>(radial().subdomain(0).from); }
  [[nodiscard]] double outer_end() const {
    return static_cast<double>(radial().subdomain(radial().subdomains() - 1).to);
  }
  // The modes with l = 1 are 1 ... dipole_end() - 1.
  [[nodiscard]] int dipole_end() const { return sphere().mmax() == 0 ? 2 : 4; }

  // How fast the harmonic of the mass with l (l + 1) = lambda fades outwards, as -R d/dR of its
  // logarithm. Slowly would add long waves to the data, and quickly would wrinkle the coordinates.
  // The second term takes it below round-off by the end of the grid.
  [[nodiscard]] double fading(int i, double lambda) const {
    return 6 / lambda * radius(i) / width_ + 4 * std::pow(radius(i) / fading_radius_, 4);
  }
  // It is as broad as the grid, and vanishes smoothly at both ends.
  [[nodiscard]] double bump(int i) const {
    const double y = 2 * (radius(i) - inner_end()) / (outer_end() - inner_end()) - 1;
    return std::pow(1 - y * y, 12);
  }

  [[nodiscard]] Array profiles(std::size_t rows) const {
    return Array({1, rows, static_cast<std::size_t>(radii())}, 0.0);
  }
  [[nodiscard]] Array prime(const Array& f) const { return times_radius(radial_derivative(f)); }
  [[nodiscard]] Array times_radius(Array f) const {
    for (std::size_t k = 0; k < f.size(); ++k) f.data()[k] *= radius(static_cast<int>(k % radii()));
    return f;
  }
  // From the inner end to each node, and to the outer end.
  [[nodiscard]] Array integral(const Array& f) const {
    Array result = f;
    for (std::size_t row = 0; row < f.size(); row += radii()) {
      double below = 0;
      for (int d = 0; d < radial().subdomains(); ++d) {
        const int first = radial().first(d);
        const double* values = f.data() + row + first;
        const auto length =
            static_cast<double>(radial().subdomain(d).to - radial().subdomain(d).from);
        for (int i = 0; i < points_in_cell; ++i) {
          double sum = 0;
          for (int j = 0; j < points_in_cell; ++j) sum += values[j] * integration_(0, j, i);
          result.data()[row + first + i] = below + length * sum;
        }
        for (int j = 0; j < points_in_cell; ++j) below += radial().weight(first + j) * values[j];
      }
    }
    return result;
  }
  [[nodiscard]] double total(const Array& f, int plane, int row) const {
    double sum = 0;
    for (int i = 0; i < radii(); ++i) sum += radial().weight(i) * f(plane, row, i);
    return sum;
  }

 private:
  static constexpr int points_in_cell = 24, most_cells = 128;
  static constexpr double scalar_reach = 6;  // in widths
  static constexpr double fading_reach = 2.4;

  // Of one shell: where it lies, and the widest cell that resolves it.
  struct Span {
    double from, middle, to, step, width;
  };

  ShellGrid(const Sphere<double>& sphere, const std::vector<Span>& spans)
      : Collocation(sphere, Radial<double>(cells_for(spans))),
        fading_radius_(fading_radius(spans)),
        width_(std::ranges::max(spans, {}, &Span::width).width),
        integration_({1, points_in_cell, points_in_cell}, 0.0) {
    for (int j = 0; j < points_in_cell; ++j) integration_(0, j, j) = 1;
    const Radial<double> unit({{0, 1, points_in_cell, Scheme::gauss}});
    integration_ = Collocation({0, true}, unit).radial_integral(integration_);
  }

  static std::vector<Span> spans_of(const einstein::ScalarShell& scalar,
                                    const std::vector<TeukolskyWave>& waves) {
    std::vector<Span> spans;
    if (scalar.amplitude != 0 || waves.empty()) {
      const double reach = scalar_reach * scalar.width;
      spans.push_back({scalar.radius - reach, scalar.radius, scalar.radius + reach, scalar.width,
                       scalar.width});
    }
    for (const TeukolskyWave& wave : waves) {
      const double step =
          (wave.radius_at(1) - wave.radius_at(0)) * 2 / std::sqrt(wave.shell().l + 3);
      spans.push_back({wave.radius_at(-TeukolskyWave::reach), wave.radius_at(0),
                       wave.radius_at(TeukolskyWave::reach), step, wave.shell().width});
    }
    for (Span& span : spans) span.from = std::max({span.from, 2 * scalar.hole_mass, span.step / 4});
    return spans;
  }
  static double fading_radius(const std::vector<Span>& spans) {
    return 1.5 * std::ranges::max(spans, {}, &Span::middle).middle;
  }

  static std::vector<Subdomain> cells_for(const std::vector<Span>& spans) {
    double from = std::ranges::min(spans, {}, &Span::from).from;
    const double fade = fading_radius(spans);
    const double end = std::max(std::ranges::max(spans, {}, &Span::to).to, fading_reach * fade);
    std::vector<Subdomain> cells;
    while (from < end) {
      double to = std::min(3 * from, from + fade / 3);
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

  double fading_radius_, width_;
  Array integration_;  // on a cell of length 1: row j is the integral of the polynomial of node j
};

}  // namespace scriplus::detail::shells
