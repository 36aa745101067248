// The lmax of each subdomain: where error control may lower it, and what is lost where the user
// has.
#pragma once

#include "scriplus/evolution/archive.hpp"
#include "scriplus/evolution/solution.hpp"
#include "scriplus/evolution/warnings.hpp"
#include "scriplus/grid/norms.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class ZoneControl {
 public:
  // `lost` is the part of the data that the grid lacks. No subdomain goes below `least`.
  ZoneControl(double tolerance, int least, Warnings& warnings, Real& lost)
      : negligible_(std::max(1000 * std::numeric_limits<Real>::epsilon(),
                             static_cast<Real>(tolerance > 0 ? tolerance / 10 : 1e-6))),
        least_(std::max(least, 2)),
        warnings_(warnings),
        lost_(lost) {}

  void archive(Archive<Real>& archive) {
    if (archive.version >= 3) archive(largest_, jump_);
  }

  // Outgoing light crosses several subdomains between two surveys, and incoming light less than
  // one. So each keeps what matters anywhere inside it, or in its outer neighbour. Degrees are
  // dropped only on request, and if that saves a fifth of the work.
  [[nodiscard]] Mesh adapted(Mesh mesh, const Solution<Real>& finer, const Norms<Real>& norms,
                             Real aim, bool may_drop) const {
    if (mesh.size() < 3 || (!may_drop && !mesh.has_zones())) return mesh.without_zones();
    const Mesh needed = holding(mesh, finer, norms, aim / 4);
    bool is_short = false;
    for (int c = 0; c < mesh.size(); ++c) is_short |= needed.lmax_in(c) > mesh.lmax_in(c);
    if (!is_short && !may_drop) return mesh;
    const Mesh lasting = holding(mesh, finer, norms, aim / 32), even = mesh.without_zones();
    if (!is_short) return work(lasting) < 0.8 * work(mesh) ? lasting : mesh;
    return work(lasting) < 0.9 * work(even) ? lasting : even;
  }

  // Takes from new data what their subdomains lack.
  void cut_data(Solution<Real>& run) {
    note(run, largest_lacking(run.domain, run.state), "the data hold");
    clear_lacking(run.domain, run.state);
  }
  // What this time drops of all that an interface, a boundary, a source or the equations bring. The
  // `spare` degrees are left to the companion.
  void watch(Solution<Real>& run, Real time, int spare) {
    note(run, time * largest_lacking(run.domain, run.rate_without_zones(), spare),
         "the solution holds");
  }

  // A harmonic that ends at an interface leaves a kink of its own size, which no grid resolves.
  [[nodiscard]] Real noise() const { return jump_; }
  void watch_interfaces(const Solution<Real>& run, const Norms<Real>& norms) {
    const Mesh& mesh = run.mesh();
    for (int c = 1; c < mesh.size(); ++c) {
      const int outer = mesh.lmax_in(c - 1), inner = mesh.lmax_in(c);
      if (outer == inner) continue;
      const int node = run.domain.radial.first(c) - (outer > inner ? 1 : 0);
      jump_ =
          std::max(jump_, norms.size_at(run.domain, run.state, node, std::min(outer, inner) + 1));
    }
  }

 private:
  [[nodiscard]] Mesh holding(Mesh mesh, const Solution<Real>& on, const Norms<Real>& norms,
                             Real bound) const {
    int lmax = least_;
    for (int c = mesh.size() - 1; c >= 0; --c) {
      const Subdomain& cell = mesh.cells[c];
      while (lmax < mesh.lmax &&
             norms.size(on.domain, on.state, lmax + 1, cell.to, cell.from) > bound) {
        lmax += 2;
      }
      const bool is_lower = c > 0 && lmax < mesh.lmax;
      if (c + 1 < mesh.size()) mesh.cells[c + 1].lmax = is_lower ? lmax : Subdomain::any_degree;
    }
    return mesh.cells[0].lmax = Subdomain::any_degree, mesh;
  }

  // A quarter of it is along the radius, where all rows count. Each zone wastes half a pack.
  static double work(const Mesh& mesh) {
    const auto on_sphere = [&](int lmax) { return std::pow(lmax + 2, mesh.axisymmetric ? 1 : 2); };
    double sum = mesh.points() * on_sphere(mesh.lmax) / 3;
    for (int c = 0; c < mesh.size(); ++c) {
      const bool is_first = c == 0 || mesh.lmax_in(c) != mesh.lmax_in(c - 1);
      sum += (mesh.cells[c].points + (is_first ? 2 : 0)) * on_sphere(mesh.lmax_in(c));
    }
    return sum;
  }

  void note(const Solution<Real>& run, Real dropped, const char* where) {
    largest_ = std::max(largest_, run.domain.slab.largest(largest_of(run.state)));
    if (dropped <= negligible_ * largest_) return;
    const Real part = dropped / std::max(largest_, dropped);
    lost_ = std::max(lost_, part);
    warnings_.add("subdomain_lmax", sentence("at t = ", run.time, " ", where,
                                             " harmonics that a subdomain lacks, and ", part,
                                             " of the whole is lost; raise subdomain_lmax"));
  }

  Real negligible_;
  int least_;
  Warnings& warnings_;
  Real& lost_;
  Real largest_ = 0,
       jump_ = 0;  // of any state so far: a coefficient, and what ends at an interface
};

}  // namespace scriplus::detail
