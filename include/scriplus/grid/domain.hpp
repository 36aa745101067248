// A system on a grid: its parameters are resolved, its checks repeated, and its nodes placed.
#pragma once

#include <memory>

#include "scriplus/checks/queries.hpp"
#include "scriplus/grid/grid.hpp"
#include "scriplus/grid/grid_function.hpp"
#include "scriplus/grid/modes.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Domain {
 public:
  std::unique_ptr<Analysis> analysis;
  Chart chart;
  Sphere<Real> sphere;
  long double inner_edge;  // its x
  InnerBoundary inner;     // automatic here means that there is none, but an origin
  Radial<Real> radial;
  Context<Real> context;

  [[gnu::cold]] Domain(const System& system, const Grid& grid, const Settings& settings)
      : analysis(std::make_unique<Analysis>(system, parameter_values(system, settings.parameters))),
        chart(*analysis),
        sphere(grid.lmax, grid.axisymmetric),
        inner_edge(checked_edge(grid)),
        inner(classify(grid)),
        radial(subdomains(grid)),
        context{*analysis, chart, sphere, available_threads(settings.threads)},
        to_scri_(radial.trace(0, End::lower)) {}
  Domain(const Domain&) = delete;
  Domain& operator=(const Domain&) = delete;

  [[nodiscard]] Reduction& reduction() const { return analysis->reduction; }
  [[nodiscard]] const Layout& layout() const { return analysis->reduction.layout; }
  [[nodiscard]] const FieldEntry& field(int f) const { return analysis->system.fields[f]; }
  [[nodiscard]] Planes<Real> make_state() const {
    return zero_planes<Real>(layout().planes(), sphere.modes(), radial.size());
  }
  [[nodiscard]] std::vector<Shape> state_shapes() const {
    std::vector<Shape> shapes;
    for (const Variable& variable : layout().variables) shapes.push_back(variable.shape);
    return shapes;
  }

  [[nodiscard]] int find(std::string_view name, int spin) const {
    const int f = find_name(analysis->system.fields, name);
    if (f < 0 || field(f).spin != spin) {
      throw std::invalid_argument(
          sentence("the system has no field ", name, " of spin weight ", spin));
    }
    return f;
  }

  [[nodiscard]] Real theta(int point) const { return sphere.theta(point / sphere.longitudes()); }
  [[nodiscard]] Real phi(int point) const { return sphere.phi(point % sphere.longitudes()); }
  [[nodiscard]] Real solid_angle(int point) const {
    return sphere.weight(point / sphere.longitudes());
  }
  [[gnu::cold]] std::string describe_place(long double x, int point) {
    return sentence("R = ", chart.radius(x), ", theta = ", theta(point), ", phi = ", phi(point));
  }

  static Real contract(const std::vector<Real>& weights, const Real* row) {
    // Four sums, since each addition waits for the one before. Their order suits any vector width.
    Real sums[4]{};
    std::size_t i = 0;
    for (; i + 4 <= weights.size(); i += 4) {
      for (int k = 0; k < 4; ++k) sums[k] += weights[i + k] * row[i + k];
    }
    for (; i < weights.size(); ++i) sums[0] += weights[i] * row[i];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }
  [[nodiscard]] const std::vector<Real>& to_scri() const { return to_scri_; }

  // One field of an array of coefficients, at the radius to which the weights interpolate.
  [[nodiscard]] Modes<Real> modes(const Planes<Real>& array, const Shape& shape,
                                  const std::vector<Real>& weights) const {
    Modes<Real> result(shape.spin, sphere.lmax());
    for (int mode = 0; mode < sphere.modes(); ++mode) {
      const auto part = [&](int c) { return contract(weights, &array(shape.first + c, mode, 0)); };
      result(sphere.degree(mode), sphere.order(mode)) = {part(0), shape.planes == 2 ? part(1) : 0};
    }
    return result;
  }

 private:
  [[gnu::cold]] long double checked_edge(const Grid& grid) {
    const auto refuse_if = [](const Message& objection) {
      if (!objection.empty()) throw std::invalid_argument(std::string(objection.view()));
    };
    refuse_if(analysis->map_objection());
    const long double edge = chart.coordinate(grid.inner_radius);
    analysis->parameters[inner_weight_parameter] =
        static_cast<double>(chart.event(edge, 1, 0).weight.value);
    if (!(analysis->parameters[inner_weight_parameter] > 1e-9)) {
      throw std::invalid_argument(
          "the map's weight vanishes at the inner radius; choose a positive "
          "inner radius, or a map with an origin");
    }
    refuse_if(analysis->objection(static_cast<double>(edge)));
    return edge;
  }

  [[gnu::cold]] InnerBoundary classify(const Grid& grid) {
    if (grid.inner_radius == 0) {
      if (grid.scheme != Scheme::gauss && grid.subdomains < 2 && grid.interfaces.empty()) {
        throw std::invalid_argument(
            "no node may lie on the origin; use Gauss nodes, or several subdomains, of which the "
            "innermost then has them");
      }
      if (grid.lmax > 0 && analysis->parameters[damping_parameter] == 0) {
        throw std::invalid_argument(
            "undamped reduction constraints grow at an origin; choose a damping of at least 1");
      }
      return InnerBoundary::automatic;
    }
    if (grid.inner != InnerBoundary::automatic) return grid.inner;
    const Expr speed = reduction().on_background(Speeds(reduction()).outgoing);
    WideEvaluator evaluate(analysis->system.graph, std::array{speed});
    for (int point = 0; point < sphere.points(); ++point) {
      const Place place = chart.place(inner_edge, theta(point), phi(point));
      if (evaluate(at(place, analysis->parameters))[0] > 0) return InnerBoundary::inflow;
    }
    return InnerBoundary::excision;
  }

  [[gnu::cold]] std::vector<Subdomain> subdomains(const Grid& grid) {
    if (grid.subdomains < 1 || grid.subdomains > std::max(grid.radial, 1)) {
      throw std::invalid_argument(sentence("the grid has ", grid.subdomains, " subdomains; choose ",
                                           "from 1 to the number of radial points"));
    }
    std::vector<long double> edges{0, inner_edge};
    for (const double R : grid.interfaces) {
      if (!(R > grid.inner_radius) || std::isinf(R)) {
        throw std::invalid_argument(sentence("an interface is at R = ", R, "; put it between the ",
                                             "inner radius and infinity"));
      }
      edges.push_back(chart.coordinate(R));
    }
    for (int d = 1; d < grid.subdomains && grid.interfaces.empty(); ++d) {
      edges.push_back(inner_edge * d / grid.subdomains);
    }
    std::ranges::sort(edges);
    const int count = static_cast<int>(edges.size()) - 1;
    // Among finite differences, the Gauss nodes at an origin would otherwise set the time step.
    const bool origin = grid.inner_radius == 0;
    const int share = grid.radial / count;
    const int innermost =
        origin && grid.scheme == Scheme::finite_difference ? std::min(share, 24) : share;
    std::vector<Subdomain> result;
    for (int d = 0; d < count - 1; ++d) {
      const int rest = grid.radial - innermost;
      const int points = rest / (count - 1) + (d < rest % (count - 1) ? 1 : 0);
      result.push_back({edges[d], edges[d + 1], points, grid.scheme, 0, grid.order});
    }
    // A weight R moves the nodes off an origin, where the angular terms are stiff. R^2 is unstable.
    result.push_back({edges[count - 1], inner_edge, innermost, origin ? Scheme::gauss : grid.scheme,
                      0, grid.order, origin ? 1.0 : 0.0});
    const bool closed =
        count == 1 && inner == InnerBoundary::excision && grid.scheme == Scheme::gauss;
    result[0].alpha = grid.alpha.value_or(closed ? 3 : 0);
    return result;
  }

  std::vector<Real> to_scri_;
};

}  // namespace scriplus::detail
