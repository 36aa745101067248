// Chooses the constraint solver's own grid for a user's, and refuses one that cannot hold the
// waves.
#pragma once

#include <optional>

#include "scriplus/systems/einstein/initial_data/solved_slice.hpp"

namespace scriplus::detail::initial_data {

// The user's grid must interpolate each wave to this part of its peak.
inline constexpr long double largest_misfit = 1e-3L;

template <std::floating_point Real>
class SliceSolver {
 public:
  // The ranks of a division share the work at the points of the grid, and all call it together.
  SliceSolver(const einstein::Waves& waves, const einstein::KerrBackground& kerr,
              std::shared_ptr<Division<Real>> division = {})
      : kerr_(kerr), division_(std::move(division)) {
    require_supported(kerr);
    waves_ = validated(waves);
  }

  [[nodiscard]] const std::shared_ptr<Division<Real>>& division() const { return division_; }
  [[nodiscard]] bool is_silent() const { return is_empty(waves_); }
  [[nodiscard]] const einstein::KerrBackground& background() const { return kerr_; }

  [[nodiscard]] const einstein::MatterData& matter() const { return waves_.matter; }
  // The part of the matter's fields that a sphere lacks, once a solution has been asked for.
  [[nodiscard]] double matter_beyond(int lmax) const {
    return sources_ ? sources_->survey().beyond(lmax) : 0;
  }

  // It has the same sphere, and finer radii. It lasts until the next call, which often reuses it.
  const SolvedSlice<Real>& solution_for(const Collocation<Real>& grid) {
    check(grid);
    if (!sources_ || edge_ != edge_of(grid)) {
      edge_ = edge_of(grid);
      sources_.emplace(waves_, kerr_, edge_);
    }
    check_harmonics_of_matter(grid.sphere());
    const std::vector<Subdomain> cells = own_cells(grid);
    if (!slice_ || cells != cells_ || slice_->grid().sphere().lmax() != grid.sphere().lmax() ||
        slice_->grid().modes() != grid.modes()) {
      const Collocation<Real> own(grid.sphere(), Radial<Real>(cells));
      slice_.emplace(own, sources_->on(own), kerr_, SliceKind::hyperboloidal, division_);
      cells_ = cells;
    }
    return *slice_;
  }

 private:
  static constexpr int fewest_radii = 12;  // the standard profile has degree 10
  static constexpr int points_in_cell = 32, most_radii = 1024;
  static constexpr long most_points = 2'000'000;

  static long double edge_of(const Collocation<Real>& grid) {
    return grid.radial().subdomain(grid.radial().subdomains() - 1).to;
  }
  // Of a single subdomain, such that its truncation error hides below the user's.
  static int usual_radii(const Collocation<Real>& grid) {
    return std::clamp(grid.radii() + 16, 48, max_spectral_points);
  }

  // They hold each profile ten times better than the user's grid does. The constraints take two
  // derivatives of a packet or a mode, so those are held nearly to round-off.
  [[nodiscard]] std::vector<Subdomain> own_cells(const Collocation<Real>& grid) const {
    const std::vector<RadialShape>& shapes = sources_->shapes();
    const long double round_off = 1024 * std::numeric_limits<Real>::epsilon();
    long double bound = sources_->has_pulses_alone() ? largest_misfit : 0;
    for (const RadialShape& shape : shapes) {
      const long double given = shape.misfit(grid.radial());
      if (given > (grid.radial().has_finite_differences() ? 0.1L : largest_misfit)) {
        throw std::invalid_argument("the radial grid cannot resolve " + shape.name() +
                                    "; use more radii, subdomains, or a smoother profile");
      }
      bound = std::min(bound, given / 10);
    }
    bound = std::max(bound, round_off);
    const auto fits = [&](const RadialShape& shape) {
      return shape.misfit(0, edge_, usual_radii(grid)) <= bound;
    };
    if (sources_->has_pulses_alone() && std::ranges::all_of(shapes, fits)) {
      return {{0, edge_, usual_radii(grid), Scheme::gauss}};
    }

    const auto radii = static_cast<int>(std::min<long>(most_radii, most_points / grid.points()));
    for (; bound <= largest_misfit; bound *= 10) {
      auto ends = subdomains_for(shapes, edge_, points_in_cell, bound, radii / points_in_cell - 2);
      if (!ends) continue;
      // Kerr itself, and the products of the waves, need points near the hole.
      for (const long double x : {edge_ / 2, edge_ / 8}) {
        const auto above = std::ranges::lower_bound(*ends, x);
        if (*above > 1.5L * x && x > 1.5L * above[-1]) ends->insert(above, x);
      }
      std::vector<Subdomain> cells;
      for (auto end = ends->begin() + 1; end != ends->end(); ++end) {
        cells.push_back({end[-1], *end, points_in_cell, Scheme::gauss});
      }
      return cells;
    }
    throw std::invalid_argument(sentence("the constraint solver, with its ", radii,
                                         " radii, cannot resolve these waves; make them wider or "
                                         "longer, or move them inwards"));
  }

  void check(const Collocation<Real>& grid) const {
    if (grid.radial().subdomain(0).from != 0 || edge_of(grid) > 1) {
      throw std::invalid_argument(
          "the constraint solver needs a grid in Omega = 1 / R from 0 to at most 1; start it at "
          "scri, and keep the inner radius at 1 or more");
    }
    if (grid.radial().subdomain(0).points < fewest_radii) {
      throw std::invalid_argument(sentence("the grid cannot hold a pulse; use at least ",
                                           fewest_radii,
                                           " radial points in the subdomain at scri"));
    }
    const long most = most_points * (division_ ? division_->ranks.size : 1);
    if (static_cast<long>(grid.points()) * std::max(grid.radii(), usual_radii(grid)) > most) {
      throw std::invalid_argument(sentence("the constraint solver takes at most ", most_points,
                                           " grid points on each rank; lower lmax or the number of "
                                           "radii, or use more ranks"));
    }
    for_each(waves_, [&](const auto& wave) {
      if (wave.l > grid.sphere().lmax()) {
        throw std::invalid_argument(name_of(wave) + " does not fit on the sphere; raise lmax");
      }
      if (wave.m != 0 && grid.sphere().mmax() == 0) {
        throw std::invalid_argument(name_of(wave) +
                                    " is not axisymmetric; set m = 0, or use a full sphere");
      }
    });
  }

  void check_harmonics_of_matter(const Sphere<Real>& sphere) const {
    const MatterSurvey& survey = sources_->survey();
    if (sphere.mmax() < sphere.lmax() && !survey.is_axisymmetric()) {
      throw std::invalid_argument("the matter is not axisymmetric; use a full sphere");
    }
    if (survey.beyond(sphere.lmax()) > largest_misfit) {
      throw std::invalid_argument(sentence("the matter does not fit on the sphere; raise lmax to ",
                                           survey.degree(largest_misfit), " or more"));
    }
  }

  einstein::Waves waves_;
  einstein::KerrBackground kerr_;
  std::shared_ptr<Division<Real>> division_;
  long double edge_ = 0;
  std::optional<Sources> sources_;
  std::vector<Subdomain> cells_;
  std::optional<SolvedSlice<Real>> slice_;
};

}  // namespace scriplus::detail::initial_data
