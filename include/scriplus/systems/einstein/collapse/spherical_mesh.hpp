// The radial subdomains of a spherical run as polynomials, so that they can be split and merged.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace scriplus::detail {

// Cell c lies between edges c and c + 1, in a coordinate x that is 0 at scri and 1 at the centre.
// A row holds the values at the nodes of each cell in turn.
class Mesh {
 public:
  Mesh() = default;
  Mesh(std::vector<double> edges, std::vector<long double> nodes)
      : edges_(std::move(edges)),
        nodes_(std::move(nodes)),
        points_(static_cast<int>(nodes_.size()) / cells()) {
    for (int i = 0; i < cells() * points_; ++i) {
      const int c = i / points_;
      long double product = 1;
      for (int j = c * points_; j < (c + 1) * points_; ++j) {
        if (j != i) product *= 4 * (nodes_[i] - nodes_[j]) / (edges_[c + 1] - edges_[c]);
      }
      barycentric_.push_back(static_cast<double>(1 / product));
    }
  }

  [[nodiscard]] const std::vector<double>& edges() const { return edges_; }
  [[nodiscard]] int cells() const { return static_cast<int>(edges_.size()) - 1; }
  [[nodiscard]] int first(int c) const { return c * points_; }
  [[nodiscard]] long double node(int i) const { return nodes_[i]; }

  // The weights of one cell's nodes for some linear function of a row.
  struct Probe {
    int first = 0;
    std::vector<double> weights;

    double operator()(const double* row) const {
      double sum = 0;
      for (std::size_t j = 0; j < weights.size(); ++j) sum += weights[j] * row[first + j];
      return sum;
    }
  };

  [[nodiscard]] Probe value_at(long double x) const {
    const auto above = std::upper_bound(edges_.begin() + 1, edges_.end() - 1, x);
    Probe probe{static_cast<int>(above - edges_.begin() - 1) * points_, {}};
    double sum = 0;
    for (int i = probe.first; i < probe.first + points_; ++i) {
      const auto distance = static_cast<double>(x - nodes_[i]);
      probe.weights.push_back(barycentric_[i] / (distance == 0 ? 1e-100 : distance));
      sum += probe.weights.back();
    }
    for (double& weight : probe.weights) weight /= sum;
    return probe;
  }

  // The largest of the last two Chebyshev coefficients that any of the rows has on this interval,
  // which need not be a cell: the error to expect of a cell there.
  [[nodiscard]] double tail(const std::vector<std::vector<double>>& rows, double from,
                            double to) const {
    std::vector<double> sums(2 * rows.size());
    for (int j = 0; j < points_; ++j) {
      const double angle = std::acos(-1.0) * (j + 0.5) / points_;
      const Probe probe = value_at(from + (to - from) * (1 + std::cos(angle)) / 2);
      const double last = std::cos((points_ - 1) * angle);
      const double before = std::cos((points_ - 2) * angle);
      for (std::size_t k = 0; k < rows.size(); ++k) {
        const double value = probe(rows[k].data());
        sums[2 * k] += last * value, sums[2 * k + 1] += before * value;
      }
    }
    double largest = 0;
    for (const double sum : sums) largest = std::max(largest, 2 * std::abs(sum) / points_);
    return largest;
  }

 private:
  std::vector<double> edges_;
  std::vector<long double> nodes_;
  int points_ = 0;
  std::vector<double> barycentric_;
};

// When cells are split and merged. The gaps between the thresholds keep that from being frequent.
struct Refinement {
  double tolerance;  // of the tails
  double widest;     // no merged cell is wider
  // No cell that is split is narrower than this part of its distance from the centre or from scri.
  // Following the echoes of a nearly critical collapse outwards would cost without limit.
  double finest;

  [[nodiscard]] std::vector<double> adapt(const Mesh& mesh,
                                          const std::vector<std::vector<double>>& rows) const {
    const std::vector<double>& edges = mesh.edges();
    // An error that reaches scri stays there, in the fields that do not radiate and in the mass.
    const auto error = [&](double from, double to) {
      return (from == 0 ? 50 : 1) * mesh.tail(rows, from, to);
    };
    std::vector<double> tails;
    bool urgent = false;
    for (int c = 0; c < mesh.cells(); ++c) {
      const bool divisible = !too_fine(edges[c], edges[c + 1]) && !is_flat(mesh, rows, c);
      tails.push_back(divisible ? error(edges[c], edges[c + 1]) : 0);
      urgent = urgent || tails.back() > tolerance;
    }
    std::vector<double> result{edges[0]};
    for (int c = 0; c < mesh.cells(); ++c) {
      if (urgent && tails[c] > tolerance / 8) {
        result.push_back((edges[c] + edges[c + 1]) / 2);
      } else if (c + 1 < mesh.cells() && edges[c + 2] - edges[c] <= widest &&
                 std::max(tails[c], tails[c + 1]) < tolerance / 64 &&
                 error(edges[c], edges[c + 2]) < tolerance / 64) {
        ++c;
      }
      result.push_back(edges[c + 1]);
    }
    const bool pays =
        narrowest(result) > 1.3 * narrowest(edges) || 6 * result.size() <= 5 * edges.size();
    return urgent || pays ? result : edges;
  }

  static double narrowest(const std::vector<double>& edges) {
    double least = 1;
    for (std::size_t c = 1; c < edges.size(); ++c) least = std::min(least, edges[c] - edges[c - 1]);
    return least;
  }

 private:
  // Whether a small cell lies in a core across which no field varies. A tail there is noise that
  // the centre has focused: a finer grid would sharpen it without end, where this one damps it.
  [[nodiscard]] bool is_flat(const Mesh& mesh, const std::vector<std::vector<double>>& rows,
                             int c) const {
    if (1 - mesh.edges()[c] > widest / 16) return false;
    return std::ranges::all_of(rows, [&](const std::vector<double>& row) {
      const auto [least, most] = std::minmax_element(row.begin() + mesh.first(c), row.end());
      return *most - *least < 0.02;
    });
  }

  // Halving the cell at scri halves the time step, so it is done only a few times.
  [[nodiscard]] bool too_fine(double from, double to) const {
    return to - from < finest * std::min(from, 1 - to) || to < widest / 6;
  }
};

}  // namespace scriplus::detail
