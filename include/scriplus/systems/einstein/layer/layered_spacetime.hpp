// A run in the layer's gauge, whose first data extend those that a host has on its sphere.
#pragma once

#include "scriplus/systems/einstein/initial_data/kerr_spheres.hpp"
#include "scriplus/systems/einstein/layer/exchange.hpp"
#include "scriplus/systems/einstein/layer/gluing.hpp"
#include "scriplus/systems/einstein/layer/joint.hpp"
#include "scriplus/systems/einstein/spacetime.hpp"

namespace scriplus::einstein {

// What is handed in is in the host's units. All that it inherits, such as time(), is in units of
// the mass.
class LayeredSpacetime : public Spacetime<double> {
 public:
  using Interior = std::function<HarmonicVariables(double x, double y, double z)>;

  // Evolves the host's region too, in the host's gauge, from the grid's inner radius inside a
  // horizon. The grid gains an interface at the sphere, whose directions and degree are not used.
  LayeredSpacetime(Compiled<double> equations, const HostSphere& host, const Interior& interior,
                   const Grid& grid, const Settings& settings = {})
      : LayeredSpacetime(equations, joint_of(host, interior, grid), grid, grid.inner_radius,
                         settings) {
    set_data(equations, interior);
  }

  // Of the whole spacetime, from the host's metric on its sphere.
  [[nodiscard]] double mass() const { return joint_.mass; }
  // J / M^2, likewise.
  [[nodiscard]] std::array<double, 3> spin() const {
    const auto& [x, y, z] = joint_.exterior.shape.spin;
    return {x * joint_.edge, y * joint_.edge, z * joint_.edge};
  }
  // What the first data leave of Einstein's constraints in the layer, over the curvature M / R^3.
  [[nodiscard]] double first_violation() const { return violation_; }

 protected:
  using Joint = detail::layer::Joint;
  using OnSphere = detail::layer::OnSphere;

  // The fields are still zero. With an inner radius of 0 the grid ends at the sphere.
  [[gnu::cold]] LayeredSpacetime(Compiled<double> equations, Joint joint, const Grid& grid,
                                 double inner_radius, const Settings& settings)
      : Spacetime<double>(equations, joint.grid(grid, inner_radius),
                          joint.settings(equations, settings)),
        joint_(std::move(joint)),
        source_(make_source()),
        exchange_(*this, source_->sampler().parameters, joint_.points.directions, joint_.fit,
                  joint_.edge, mass()),
        first_rows_(exchange_.to_rows(joint_.first)),
        grid_(joint_.grid(grid, inner_radius)),
        settings_(joint_.settings(equations, settings)) {
    solution().time = joint_.host.time / mass();
    require_gradient();
    watch_gauge(joint_.first);
  }

  [[nodiscard]] detail::Solution<double>& solution() const {
    return detail::RunAccess::engine(*this).run();
  }

  void watch_gauge(const OnSphere& inside) {
    const double error = joint_.conventions.gauge_error(inside);
    if (error <= detail::layer::Conventions::doubtful) return;
    warn("host's gauge",
         detail::sentence("at t = ", time() * mass(),
                          " the host violates Gamma_a + H_a = 0 on its sphere, by ", error,
                          " of the metric's derivatives; refine the host, or state the gauge "
                          "source that it has now"));
  }

  // What the rows that are fitted to the host's values miss of its metric, in units of M / R.
  double lost_of(const OnSphere& inside, std::span<const double> rows) {
    double lost = 0;
    for (std::size_t point = 0; const HarmonicVariables& kept : exchange_.from_rows(rows)) {
      for (int k = 0; k < 16; ++k)
        lost = std::max(lost, std::abs(kept.g[k / 4][k % 4] - inside[point].g[k / 4][k % 4]));
      ++point;
    }
    return joint_.edge * lost;
  }
  [[nodiscard]] std::string loss(double lost) const {
    return detail::sentence("at t = ", time() * mass(), " the layer's harmonics miss ", lost,
                            " M / R of the host's metric on its sphere; raise lmax",
                            grid_.axisymmetric ? ", or leave axisymmetry" : "");
  }

  // The exterior, and then what the host has beyond that, continued outwards and glued to it.
  [[gnu::cold]] void set_data(Compiled<double> equations, const Interior& interior = {}) {
    using namespace detail::layer;
    const Fields exact = exterior_fields(interior);
    Fields fields = exact;
    const bool differs = add_remainder(fields);
    if (differs) {
      const Array truncation = constraints_of(*this, exact);
      Grid small = grid_;
      small.axisymmetric = true;
      BasicEvolution<double> beside(
          equations, small, {.parameters = settings_.parameters, .time_step = 1, .threads = 1});
      detail::layer::prescribe(beside, nullptr);
      violation_ = Gluing(beside, fields, joint_.edge).solve(*this, fields, truncation);
    }
    set_modes(fields[0], fields[1]);
    if (differs || !source_->is_stationary()) obey_gauge(fields);
    if (const double error = gauge_constraint(); error > 1e-6) {
      warn("exterior",
           detail::sentence("the grid holds the first data with an error of ", error,
                            " in the gauge constraint; add radial points, or raise lmax"));
    }
    watch_violation();
  }

  void watch_violation() {
    if (violation_ <= 1e-6) return;
    warn(
        "first data",
        detail::sentence(
            "the host's first data are not Kerr's on its sphere, and their extension violates the ",
            "constraints by ", violation_,
            " of the curvature M / R^3; add radial points, or move the ",
            "sphere out beyond the waves"));
  }

  Joint joint_;
  std::shared_ptr<const detail::layer::FixedSource> source_;
  detail::layer::Exchange exchange_;
  std::vector<double> first_rows_;  // of the host's first data
  double violation_ = 0, first_lost_ = 0;

 private:
  using Fields = detail::layer::Fields;
  using Part = detail::layer::Exchange::Part;
  using Number = detail::metric::Number;
  static constexpr int planes = detail::metric::plane::count;

  [[gnu::cold]] static Joint joint_of(HostSphere host, const Interior& interior, const Grid& grid) {
    if (!interior || !(grid.inner_radius > 0 && grid.inner_radius < host.radius)) {
      throw std::invalid_argument(
          "the interior needs its data, and an inner radius between 0 and the sphere's");
    }
    host.directions.clear(), host.degree.reset();
    OnSphere first;
    for (const auto& n : detail::metric::directions_of<double>({grid.lmax, grid.axisymmetric})) {
      const auto& [x, y, z] = host.directions.emplace_back(detail::layer::position(n, host.radius));
      first.push_back(interior(x, y, z));
    }
    return {host, first, grid};
  }

  [[gnu::cold]] std::shared_ptr<const detail::layer::FixedSource> make_source() {
    using namespace detail::layer;
    detail::layer::prescribe(*this, nullptr);  // until then the run answers no question
    auto source = std::make_shared<const FixedSource>(
        *this, joint_.exterior, in_unit(mass(), joint_.host.gauge), joint_.edge);
    detail::layer::prescribe(*this, source);
    return source;
  }

  // Phi along the sphere must be the gradient of g, and the layer's harmonics must hold both.
  [[gnu::cold]] void require_gradient() {
    using namespace detail;
    using detail::layer::Conventions;
    const double slip = joint_.edge * exchange_.slip(joint_.first, solution().domain.sphere);
    first_lost_ = lost_of(joint_.first, first_rows_);
    if (first_lost_ > Conventions::refused)
      throw std::invalid_argument(loss(first_lost_) +
                                  ", and check that the values are in the order of the directions");
    if (first_lost_ > Conventions::doubtful / 100) warn("host's harmonics", loss(first_lost_));
    if (slip <= Conventions::doubtful) return;
    const std::string why =
        sentence("along the host's sphere, Phi differs from the gradient of g by ", slip,
                 " M / R^2; check the radius, and that Phi[i] is d_i g_ab in x, y and z");
    if (slip > Conventions::refused) throw std::invalid_argument(why);
    warn("host's gradient", why);
  }

  [[gnu::cold]] Fields exterior_fields(const Interior& interior) {
    using namespace detail::layer;
    std::optional<detail::metric::MetricSampler<double>> inside;
    if (interior) {
      inside.emplace(*this, [&](Number, Number x, Number y, Number z) {
        const auto scaled = [&](Number length) { return static_cast<double>(mass() * length); };
        return rounded<Number>(
            metric_of(in_unit(mass(), interior(scaled(x), scaled(y), scaled(z)))));
      });
    }
    const Collocation<double> grid = collocation();
    Array U = grid.zero_values(planes), U_t = U;
    for (int point = 0; const Direction& direction : directions_of(grid.sphere())) {
      for (int i = 0; i < radii(); ++i) {
        const detail::metric::Site site =
            source_->sampler().slice.at(grid.radial().node(i), direction);
        const auto sample =
            (site.R < joint_.edge && inside ? *inside : source_->sampler()).sample(site);
        for (int k = 0; k < planes; ++k) {
          U(k, point, i) = static_cast<double>(sample.weight * sample.fields[k].value);
          U_t(k, point, i) = static_cast<double>(sample.weight * sample.fields[k].d[0]);
        }
      }
      ++point;
    }
    return {detail::metric::projected(grid, U), detail::metric::projected(grid, U_t)};
  }

  // What the host has beyond the exterior is continued linearly in y = 1 - edge / R, and then made
  // to fall off like R^-6. Returns whether it is more than round-off.
  [[gnu::cold]] bool add_remainder(Fields& fields) {
    using namespace detail::layer;
    OnSphere kerr;
    for (const Direction& n : joint_.points.directions) {
      const auto [x, y, z] = position(n, joint_.edge);
      kerr.push_back(
          in_unit(1 / mass(), variables_of(rounded<double>(joint_.exterior(x, y, z, false)))));
    }
    double largest = 0;
    const auto excess = [&](Part part) {
      std::vector<double> rows = exchange_.fields(joint_.first, part);
      for (std::size_t k = 0; const double x : exchange_.fields(kerr, part)) {
        rows[k] = (rows[k] - x) * (part == Part::value ? 1 : joint_.edge);
        largest = std::max(largest, std::abs(rows[k++]));
      }
      return rows;
    };
    const std::vector<double> u = excess(Part::value), d_T = excess(Part::d_T),
                              d_R = excess(Part::d_R);
    if (largest < 1e-12) return false;
    // The slice bends into the host's future, as T - t = bend edge y^2.
    const auto near = source_->sampler().slice.at_radius(joint_.edge * (1 + 1e-4), {});
    const auto bend = static_cast<double>((near.retarded + near.R - time()) / (1e-8 * joint_.edge));
    for (int i = 0; i < radii() && radius(i) > joint_.edge; ++i) {
      const double y = 1 - joint_.edge / radius(i), decay = std::pow(1 - y, 5);
      for (int k = 0; k < planes * modes(); ++k) {
        const double value =
            (1 + 6 * y + 21 * y * y) * u[k] + y * (1 + 6 * y) * d_R[k] + bend * y * y * d_T[k];
        fields[0](k / modes(), k % modes(), i) += joint_.edge * decay * value;
        fields[1](k / modes(), k % modes(), i) += decay * (1 + 6 * y) * d_T[k];
      }
    }
    return true;
  }

  // Corrects the rates of the lapse and the shift in the layer.
  [[gnu::cold]] void obey_gauge(Fields& fields) {
    std::vector<detail::initial_data::Perturbation<double>> from_flat(std::size_t{1} * points() *
                                                                      radii());
    for (int a = 0; a < 4; ++a) {
      for (int b = a; b < 4; ++b) {
        const Array values = evaluate(term([=](Scope& scope) {
          return detail::initial_data::components(scope.metric(), scope.radius())[a][b] -
                 detail::metric::minkowski<double>[a][b];
        }));
        for (std::size_t k = 0; k < from_flat.size(); ++k)
          from_flat[k][a][b].value = values.data()[k];
      }
    }
    const Array change = detail::metric::projected(
        collocation(), detail::metric::gauge_correction<double>(*this, from_flat));
    for (int i = 0; i < radii() && radius(i) > joint_.edge; ++i) {
      for (int k = 0; k < planes * modes(); ++k)
        fields[1](k / modes(), k % modes(), i) += change(k / modes(), k % modes(), i);
    }
    set_modes(fields[0], fields[1]);
  }

  Grid grid_;
  Settings settings_;
};

}  // namespace scriplus::einstein
