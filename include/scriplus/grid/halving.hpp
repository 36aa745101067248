// Subdomains of a fixed number of points, which are halved and merged; see Settings::Halving. The
// gaps between the thresholds keep that from being frequent.
#pragma once

#include "scriplus/grid/norms.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Halving {
 public:
  // No merged cell is wider than those of the first mesh.
  [[gnu::cold]] Halving(const Model& model, const Settings::Halving& rule, const Mesh& first)
      : tolerance_(rule.tail),
        finest_(rule.finest),
        spares_scri_(rule.spares_scri),
        at_scri_(1.001 * first.cells[0].to) {
    for (const Subdomain& cell : first.cells)
      widest_ = std::max(widest_, 1.001 * (cell.to - cell.from));
    for (const auto& [name, part] : rule.smaller) static_cast<void>(model.find(name));
    for (int f = 0; f < model.fields(); ++f) {
      const auto smaller = rule.smaller.find(std::string(model.field(f).name.view()));
      const double unit = rule.unit * (smaller == rule.smaller.end() ? 1 : smaller->second);
      norms_.add(model, f, static_cast<Real>(1 / (unit * root_4_pi)), 0);
      if (model.dynamic()) metric_.add(model, f, static_cast<Real>(1 / (rule.unit * root_4_pi)), 0);
    }
  }

  [[nodiscard]] Mesh adapt(const Domain<Real>& domain, const Planes<Real>& state) const {
    const Mesh& mesh = domain.mesh;
    const std::vector<Subdomain>& cells = mesh.cells;
    // An error that reaches scri stays there, in the fields that do not radiate.
    const auto error = [&](int c, long double to) {
      return (c == 0 ? 50 : 1) * tail(domain, state, cells[c], to);
    };
    std::vector<double> tails;
    bool urgent = false;
    for (int c = 0; c < mesh.size(); ++c) {
      const bool divisible = !too_fine(cells[c]) && !is_flat(domain, state, c);
      tails.push_back(divisible ? error(c, cells[c].to) : 0);
      if (c + 1 == mesh.size() && tails.back() < angular_noise(domain, state)) tails.back() = 0;
      urgent = urgent || tails.back() > tolerance_;
    }
    Mesh result = mesh;
    for (int c = 0, at = 0; c < mesh.size(); ++c, ++at) {
      const bool is_spared = c == 0 && spares_scri_;
      if (urgent && tails[c] > tolerance_ / (is_spared ? 1 : 8)) {
        result.split(at++, (cells[c].from + cells[c].to) / 2);
      } else if (c + 1 < mesh.size() &&
                 cells[c + 1].to - cells[c].from <= (is_spared ? at_scri_ : widest_) &&
                 std::max(tails[c], tails[c + 1]) < tolerance_ / 64 &&
                 error(c, cells[c + 1].to) < tolerance_ / 64) {
        result.merge(at), ++c;
      }
    }
    const bool pays = result.narrowest() > 1.3 * mesh.narrowest() ||
                      6 * (result.size() + 1) <= 5 * (mesh.size() + 1);
    return urgent || pays ? result : mesh;
  }

  // After a cut. A cell that is narrow because the solution needs it is no sliver.
  void absorb_sliver(const Domain<Real>& domain, const Planes<Real>& state, Mesh& mesh) const {
    if (!mesh.ends_in_sliver()) return;
    const Subdomain& outer = mesh.cells.end()[-2];
    if (mesh.edge() - outer.to < finest_ * (1 - mesh.edge()) / 4 ||
        tail(domain, state, outer, mesh.edge()) < tolerance_) {
      mesh.merge(mesh.size() - 2);
    }
  }

 private:
  static constexpr double root_4_pi = 2 / std::numbers::inv_sqrtpi;

  // At an origin a bent metric depends on direction, through every harmonic. Those that the sphere
  // lacks leave a logarithm there, whose tail no halving reduces.
  [[nodiscard]] double angular_noise(const Domain<Real>& domain, const Planes<Real>& state) const {
    const int lmax = domain.mesh.lmax, innermost = domain.radial.size() - 1;
    if (lmax == 0 || domain.mesh.inner != InnerBoundary::automatic) return 0;
    return norms_.size_at(domain, state, innermost, lmax - 1) *
           std::min<double>(1, metric_.size_at(domain, state, innermost, 1));
  }

  // That which a cell would have if it reached to this x.
  [[nodiscard]] double tail(const Domain<Real>& domain, const Planes<Real>& state,
                            const Subdomain& cell, long double to) const {
    return std::ranges::max(
        norms_.spectrum(domain, state, cell.from, to, cell.points, cell.points - 2));
  }

  // Whether a small cell lies in a core across which no field varies. A tail there is noise that
  // the origin, at x = 1, has focused: a finer grid would sharpen it without end, where this one
  // damps it.
  [[nodiscard]] bool is_flat(const Domain<Real>& domain, const Planes<Real>& state, int c) const {
    if (1 - domain.mesh.cells[c].from > widest_ / 16) return false;
    return std::ranges::all_of(norms_.parts, [&](const auto& part) {
      const auto whole = domain.slab.whole(state, part.shape.first, part.shape.planes);
      const Real* row = whole.data();
      for (int k = 0; k < part.shape.planes * domain.sphere.modes(); ++k) {
        const auto [least, most] =
            std::minmax_element(row + domain.radial.first(c), row + domain.radial.size());
        if (part.weight * (*most - *least) >= Real(0.02)) return false;
        row += domain.radial.size();
      }
      return true;
    });
  }

  // Following the echoes of a nearly critical collapse outwards would cost without limit. Halving
  // the cell at scri halves the time step, so it is done only a few times.
  [[nodiscard]] bool too_fine(const Subdomain& cell) const {
    return cell.to - cell.from < finest_ * std::min(cell.from, 1 - cell.to) ||
           cell.to < widest_ / 6;
  }

  double tolerance_, finest_;
  bool spares_scri_;
  long double at_scri_, widest_ = 0;
  Norms<Real> norms_, metric_;  // the second is not magnified, and is empty on a fixed background
};

}  // namespace scriplus::detail
