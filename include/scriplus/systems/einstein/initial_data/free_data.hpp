// The part of the data that the waves choose, and that the constraints leave free.
#pragma once

#include "scriplus/spectral/collocation.hpp"
#include "scriplus/systems/einstein/initial_data/linear_wave.hpp"
#include "scriplus/systems/einstein/initial_data/matter_survey.hpp"
#include "scriplus/systems/einstein/initial_data/radial_shapes.hpp"

namespace scriplus::detail::initial_data {

// Coefficients of what is added to Kerr. The spheres' metric gains `size` times that of the unit
// sphere, and the trace-free `shear`. The even part of b and the dipoles of p are first guesses.
template <std::floating_point Real>
struct FreeData {
  using Array = typename Collocation<Real>::Array;
  Array size, shear, b, p, P, gap;
  // The time vector; see TimeVector. Far out, these spare the run strong waves of its gauge.
  Array c, drift;
  bool is_boosted;
  einstein::MatterData matter{};
};

// The waves on one background, whose grid ends at x = edge.
class Sources {
 public:
  Sources(const einstein::Waves& waves, const einstein::KerrBackground& kerr, long double edge)
      : pulses_(waves.pulses),
        matter_(waves.matter),
        survey_(matter_, edge),
        shapes_(survey_.shapes()),
        edge_(edge) {
    for (const einstein::Pulse& pulse : pulses_) {
      if (!pulse.profile) continue;  // it is a polynomial of degree 10
      shapes_.emplace_back(
          name_of(pulse), [=](long double x) { return twist_at(pulse, x / edge); }, edge);
    }
    const auto add = [&](const auto& wave) {
      const LinearWave& linear = linear_.emplace_back(wave, kerr);
      shapes_.emplace_back(
          name_of(wave), [linear](long double x) { return linear.shape(1 / x); }, edge);
    };
    std::ranges::for_each(waves.packets, add), std::ranges::for_each(waves.modes, add);
  }

  [[nodiscard]] const std::vector<RadialShape>& shapes() const { return shapes_; }
  [[nodiscard]] const MatterSurvey& survey() const { return survey_; }
  // Matter does not count: like a pulse, it enters the constraints with one derivative.
  [[nodiscard]] bool has_pulses_alone() const { return linear_.empty(); }

  template <std::floating_point Real>
  [[nodiscard]] FreeData<Real> on(const Collocation<Real>& grid) const {
    const auto scalar = grid.zero_values(1), pair = grid.zero_values(2);
    FreeData<Real> data{scalar, pair, pair, pair, scalar, scalar, pair, scalar, true};
    for (const LinearWave& wave : linear_) add_values(wave, grid, data);
    data = {grid.coefficients(0, data.size),
            grid.coefficients(2, data.shear),
            grid.coefficients(1, data.b),
            grid.coefficients(1, data.p),
            grid.coefficients(0, data.P),
            grid.coefficients(0, data.gap),
            grid.coefficients(1, data.c),
            grid.coefficients(0, data.drift),
            !has_pulses_alone(),
            matter_};
    for (const einstein::Pulse& pulse : pulses_) {
      const int plane = pulse.parity == einstein::Parity::even ? 0 : 1;
      for (int i = 0; i < grid.radii(); ++i) {
        data.p(plane, grid.sphere().index(pulse.l, pulse.m), i) +=
            static_cast<Real>(twist_at(pulse, grid.radial().node(i) / edge_));
      }
    }
    return data;
  }

 private:
  template <std::floating_point Real>
  static void add_values(const LinearWave& wave, const Collocation<Real>& grid,
                         FreeData<Real>& values) {
    const Sphere<Real>& sphere = grid.sphere();
    std::vector<long double> theta;
    for (int ring = 0; ring < sphere.rings(); ++ring) theta.push_back(sphere.theta(ring));
    std::vector<Taylor::Complex> phases;
    for (int j = 0; j < sphere.longitudes(); ++j) {
      phases.push_back(std::polar<long double>(1, 1.0L * wave.order() * sphere.phi(j)));
    }
    for (int i = 0; i < grid.radii(); ++i) {
      const std::vector<SliceChange> rings = wave.on_sphere(1 / grid.radial().node(i), theta);
      for (int point = 0; point < grid.points() && !rings.empty(); ++point) {
        const SliceChange& change = rings[point / sphere.longitudes()];
        const auto add = [&](auto& array, int component, Taylor::Complex amplitude) {
          const Taylor::Complex value = amplitude * phases[point % sphere.longitudes()];
          array(component, point, i) += static_cast<Real>(value.real());
        };
        add(values.size, 0, (change.h[0][0] + change.h[1][1]) / 2.0L);
        add(values.shear, 0, (change.h[0][0] - change.h[1][1]) / 2.0L);
        add(values.shear, 1, change.h[0][1]);
        for (int a = 0; a < 2; ++a) {
          add(values.c, a, change.c[a]), add(values.b, a, change.b[a]),
              add(values.p, a, change.p[a]);
        }
        add(values.P, 0, change.P), add(values.gap, 0, change.gap);
        add(values.drift, 0, change.drift);
      }
    }
  }

  std::vector<einstein::Pulse> pulses_;
  einstein::MatterData matter_;
  MatterSurvey survey_;
  std::vector<LinearWave> linear_;
  std::vector<RadialShape> shapes_;
  long double edge_;
};

}  // namespace scriplus::detail::initial_data
