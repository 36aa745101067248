// A grid as plain numbers: what error control changes, and what a checkpoint holds of it.
#pragma once

#include "scriplus/algebra/finite.hpp"
#include "scriplus/grid/model.hpp"
#include "scriplus/spectral/sphere.hpp"

namespace scriplus::detail {

struct Mesh {
  int lmax = 0;
  bool axisymmetric = false;
  InnerBoundary inner{};         // automatic here means that there is none, but an origin
  std::vector<Subdomain> cells;  // from scri inwards

  bool operator==(const Mesh&) const = default;
  // The same but for round-off, as after a build by another compiler.
  [[nodiscard]] bool resembles(Mesh other) const {
    for (int c = 0; c < std::min(size(), other.size()); ++c) {
      if (std::abs(other.cells[c].to - cells[c].to) > 1e-12L * cells[c].to) return false;
      other.cells[c].from = cells[c].from, other.cells[c].to = cells[c].to;
    }
    return other == *this;
  }

  [[nodiscard]] int size() const { return static_cast<int>(cells.size()); }
  [[nodiscard]] long double edge() const { return cells.back().to; }
  [[nodiscard]] bool is_excised() const {
    return inner == InnerBoundary::excision || inner == InnerBoundary::open;
  }
  [[nodiscard]] int lmax_in(int c) const { return std::min(lmax, cells[c].lmax); }
  // Whether the subdomains differ in that.
  [[nodiscard]] bool has_zones() const {
    return std::ranges::any_of(cells, [this](const Subdomain& cell) { return cell.lmax < lmax; });
  }
  [[nodiscard]] Mesh without_zones() const {
    Mesh even = *this;
    for (Subdomain& cell : even.cells) cell.lmax = Subdomain::any_degree;
    return even;
  }
  [[nodiscard]] int points() const {
    int sum = 0;
    for (const Subdomain& cell : cells) sum += cell.points;
    return sum;
  }
  [[nodiscard]] long double narrowest() const {
    long double least = edge();
    for (const Subdomain& cell : cells) least = std::min(least, cell.to - cell.from);
    return least;
  }

  // The weights of the nodes stay with scri and with the origin.
  void split(int c, long double x) {
    Subdomain inside = cells[c];
    inside.from = cells[c].to = x;
    inside.alpha = cells[c].beta = 0;
    cells.insert(cells.begin() + c + 1, inside);
  }
  void merge(int c) {
    cells[c].to = cells[c + 1].to, cells[c].beta = cells[c + 1].beta;
    cells[c].points = std::max(cells[c].points, cells[c + 1].points);
    cells[c].lmax = std::max(cells[c].lmax, cells[c + 1].lmax);
    cells.erase(cells.begin() + c + 1);
  }
  // Moves the inner edge, which then needs no condition.
  void cut(long double x) {
    while (cells.back().from >= x) cells.pop_back();
    cells.back().to = x, cells.back().beta = 0;
    inner = InnerBoundary::open;
  }
  // Whether a cut has left a cell so thin that it would shorten the time step.
  [[nodiscard]] bool ends_in_sliver() const {
    return size() > 1 && 3 * (edge() - cells.back().from) < edge() - cells.end()[-2].from;
  }
};

inline int fewest_points(const Subdomain& cell) {
  return cell.scheme == Scheme::finite_difference ? SummationByParts::fewest_points(cell.order) : 2;
}

// Whether light leaves the grid all over this sphere, where the fields vanish.
[[gnu::cold]] inline bool is_outflow(Model& model, long double x, const Grid& grid) {
  const Sphere<double> sphere(grid.lmax, grid.axisymmetric);
  Reduction& r = model.reduction();
  WideEvaluator speed(r.graph, std::array{r.on_background(Speeds(r).outgoing)});
  for (int ring = 0; ring < sphere.rings(); ++ring) {
    for (int j = 0; j < sphere.longitudes(); ++j) {
      const Place place = model.chart.place(x, sphere.theta(ring), sphere.phi(j));
      if (speed(at(place, model.analysis->parameters))[0] > 0) return false;
    }
  }
  return true;
}

[[gnu::cold]] inline InnerBoundary inner_boundary(Model& model, const Grid& grid,
                                                  long double edge) {
  if (grid.inner_radius != 0) {
    if (grid.inner != InnerBoundary::automatic) return grid.inner;
    return is_outflow(model, edge, grid) ? InnerBoundary::excision : InnerBoundary::inflow;
  }
  if (grid.scheme != Scheme::gauss && grid.subdomains < 2 && grid.interfaces.empty()) {
    throw std::invalid_argument(
        "no node may lie on the origin; use Gauss nodes, or several subdomains, of which the "
        "innermost then has them");
  }
  if (grid.lmax > 0 && model.analysis->parameters[damping_parameter] == 0) {
    throw std::invalid_argument(
        "undamped reduction constraints grow at an origin; choose a damping of at least 1");
  }
  return InnerBoundary::automatic;
}

[[gnu::cold]] inline void give_degrees(Mesh& mesh, const std::vector<int>& outwards) {
  if (outwards.empty()) return;
  if (std::ssize(outwards) != mesh.size()) {
    throw std::invalid_argument(sentence("subdomain_lmax has ", std::ssize(outwards),
                                         " entries; give one for each of the ", mesh.size(),
                                         " subdomains"));
  }
  const auto [least, most] = std::ranges::minmax(outwards);
  if (most != mesh.lmax || least < std::min(2, most)) {
    throw std::invalid_argument(sentence("subdomain_lmax runs from ", least, " to ", most,
                                         "; choose each from 2 to lmax, which is ", mesh.lmax,
                                         " and must be the highest"));
  }
  for (int c = mesh.size(); const int lmax : outwards) {
    mesh.cells[--c].lmax = lmax < most ? lmax : Subdomain::any_degree;
  }
}

[[gnu::cold]] inline Mesh mesh_of(Model& model, const Grid& grid) {
  const long double edge = model.chart.coordinate(grid.inner_radius);
  Mesh mesh{grid.lmax, grid.axisymmetric, inner_boundary(model, grid, edge), {}};
  if (grid.subdomains < 1 || grid.subdomains > std::max(grid.radial, 1)) {
    throw std::invalid_argument(sentence("the grid has ", grid.subdomains, " subdomains; choose ",
                                         "from 1 to the number of radial points"));
  }
  std::vector<long double> edges{0, edge};
  for (const double R : grid.interfaces) {
    if (!is_finite(R) || R <= grid.inner_radius) {
      throw std::invalid_argument(sentence("an interface is at R = ", R, "; put it between the ",
                                           "inner radius and infinity"));
    }
    edges.push_back(model.chart.coordinate(R));
  }
  for (int d = 1; d < grid.subdomains && grid.interfaces.empty(); ++d) {
    edges.push_back(edge * d / grid.subdomains);
  }
  std::ranges::sort(edges);
  const int count = static_cast<int>(edges.size()) - 1;
  // Among finite differences, the Gauss nodes at an origin would otherwise set the time step.
  const bool origin = grid.inner_radius == 0;
  const int share = grid.radial / count;
  const int innermost =
      origin && grid.scheme == Scheme::finite_difference ? std::min(share, 24) : share;
  for (int d = 0; d < count - 1; ++d) {
    const int rest = grid.radial - innermost;
    const int points = rest / (count - 1) + (d < rest % (count - 1) ? 1 : 0);
    mesh.cells.push_back({edges[d], edges[d + 1], points, grid.scheme, 0, grid.order});
  }
  // A weight R moves the nodes off an origin, where the angular terms are stiff. R^2 is unstable.
  mesh.cells.push_back({edges[count - 1], edge, innermost, origin ? Scheme::gauss : grid.scheme, 0,
                        grid.order, origin ? 1.0 : 0.0});
  const bool closed =
      count == 1 && mesh.inner == InnerBoundary::excision && grid.scheme == Scheme::gauss;
  mesh.cells[0].alpha = grid.alpha.value_or(closed ? 3 : 0);
  give_degrees(mesh, grid.subdomain_lmax);
  return mesh;
}

}  // namespace scriplus::detail
