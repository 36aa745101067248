// The linearised equations of a run as matrices, for fields U that go like exp(lambda t).
//
// The run's variables y obey d_t y = L y. Those that satisfy the reduction constraints are
// y = E(U, d_t U), so the rows of U in L (L - lambda) E(U, lambda U) = 0 are a quadratic
// eigenproblem for U alone. It is a fifth of the size, and has no modes that violate those
// constraints.
//
// L and E are measured on the run. At each radius they act on the values there, on their slopes,
// and on the jumps at the interfaces. So one probe gives a column at all radii at once.
#pragma once

#include <numeric>

#include "scriplus/analysis/perturbation.hpp"
#include "scriplus/analysis/quadratic_eigenproblem.hpp"

namespace scriplus::detail {

// Rows of a perturbation that the equations couple to each other, and to no others.
struct ModeSector {
  std::vector<int> rows;
  std::vector<int> unknowns;  // the rows of U, which come first in `rows`
  int reflection = 0;         // the sign of all rows in the equator, or 0 if they differ
};

// They are found by trial, for each field, degree and part. That separates the two parities, the
// degrees on a spherical background, and fields that do not meet.
inline std::vector<ModeSector> find_sectors(Perturbation& space) {
  const auto cell = [&](int row) {
    return (space.variable(row).field * space.degrees() + row % space.degrees()) * 2 +
           space.part(row);
  };
  std::vector<int> label(std::size_t{2} * space.model().fields() * space.degrees());
  std::iota(label.begin(), label.end(), 0);
  const Perturbation::Coefficients all = space.arbitrary();
  for (int from = 0; from < std::ssize(label); ++from) {
    Perturbation::Coefficients z = space.zero();
    for (int row = 0; row < space.rows(); ++row) {
      if (cell(row) == from) z.row(row) = all.row(row);
    }
    z = space.rate(z, true);
    const double noise = space.noise() * std::max(largest_modulus(z), 1 / space.crossing());
    for (int row = 0; row < space.rows(); ++row) {
      if (largest_modulus(z.row(row)) <= noise) continue;
      std::ranges::replace(label, int{label[cell(row)]}, int{label[from]});
    }
  }
  std::vector<ModeSector> sectors(label.size());
  for (const bool of_U : {true, false}) {
    for (int row = 0; row < space.rows(); ++row) {
      if (!space.exists(row) || (space.variable(row).role == Role::U) != of_U) continue;
      ModeSector& sector = sectors[label[cell(row)]];
      const bool alike = sector.rows.empty() || sector.reflection == space.reflection(row);
      sector.reflection = alike ? space.reflection(row) : 0;
      sector.rows.push_back(row);
      if (of_U) sector.unknowns.push_back(row);
    }
  }
  std::erase_if(sectors, [](const ModeSector& sector) { return sector.unknowns.empty(); });
  return sectors;
}

class ModeEquations {
 public:
  using Matrix = Eigen::MatrixXcd;
  static constexpr int most_unknowns = 4000;  // of one sector

  ModeEquations(Perturbation& space, const std::vector<ModeSector>& sectors)
      : space_(space), sectors_(sectors), radii_(space.radial().size()) {
    std::vector<std::vector<int>> variables, data;
    for (const ModeSector& sector : sectors) {
      if (std::ssize(sector.unknowns) * radii_ > most_unknowns) {
        throw std::invalid_argument(
            sentence("the equations couple ", sector.unknowns.size() * radii_,
                     " values of the fields, and ", "the mode solver takes ", most_unknowns,
                     "; choose fewer radial points or a lower lmax"));
      }
      variables.push_back(sector.rows);
      data.push_back(sector.unknowns);
      for (const int row : sector.unknowns) data.back().push_back(space.rate_row(row).value_or(-1));
    }
    make_terms();
    L_ = measure(&Perturbation::rate, variables);
    E_ = measure(&Perturbation::reduced, data);
  }

  // Its unknowns are those of the sector at each radius in turn.
  [[nodiscard]] QuadraticEigenproblem problem(std::size_t s) const {
    const Blocks &L = L_[s], &E = E_[s];
    const Eigen::Index c = std::ssize(sectors_[s].unknowns), n = std::ssize(sectors_[s].rows);
    Eigen::VectorXcd wave(c);
    for (Eigen::Index k = 0; k < c; ++k) wave[k] = space_.rate_row(sectors_[s].unknowns[k]) ? 1 : 0;
    const Eigen::VectorXcd ordinary = Eigen::VectorXcd::Ones(c) - wave;
    QuadraticEigenproblem K{Matrix::Zero(c * radii_, c * radii_),
                            Matrix::Zero(c * radii_, c * radii_), -wave.replicate(radii_, 1)};
    for (int i = 0; i < radii_; ++i) {
      // The rate of a wave field's U holds variables, and slopes and jumps of U alone, whose rates
      // are lambda U. That gives lambda^2 U. An ordinary field needs no second derivative.
      Matrix outer = wave.asDiagonal() * L[0][i].topRows(c);
      outer.diagonal() += ordinary;
      K.linear.diagonal().segment(c * i, c) -= ordinary;
      std::vector<Matrix> of_term;
      for (const std::vector<Matrix>& term : L) of_term.emplace_back(outer * term[i]);

      for (int k = 0; k < radii_; ++k) {
        Matrix of_variables = Matrix::Zero(c, n);
        for (std::size_t t = 0; t < terms_.size(); ++t) {
          const double weight = terms_[t].radial(i, k);
          of_variables += weight * of_term[t];
          if (t == 0) continue;
          K.linear.block(c * i, c * k, c, c) +=
              weight * (wave.asDiagonal() * L[t][i].topLeftCorner(c, c));
        }
        const auto times = [&](const Matrix& data, Eigen::Index first) -> Matrix {
          return of_variables * data.middleCols(first, c);
        };
        K.linear.block(c * i, c * k, c, c) += times(E[0][k], c);
        for (std::size_t t = 0; t < terms_.size(); ++t) {
          const Matrix product = times(E[t][k], 0);
          for (int j = 0; j < radii_; ++j) {
            const double weight = terms_[t].radial(k, j);
            if (weight != 0) K.constant.block(c * i, c * j, c, c) += weight * product;
          }
        }
      }
    }
    return K;
  }

 private:
  using Blocks = std::vector<std::vector<Matrix>>;  // for each term and radius
  using Response = Perturbation::Coefficients (Perturbation::*)(const Perturbation::Coefficients&,
                                                                bool);
  // An operator in radius, and a function of which it makes 1. The probes of the value and the
  // slope are smooth, and those of the jumps are constant in each subdomain.
  struct Term {
    Eigen::MatrixXd radial;
    Eigen::RowVectorXd probe;
  };

  void make_terms() {
    const Radial<double>& radial = space_.radial();
    terms_.push_back({Eigen::MatrixXd::Identity(radii_, radii_), Eigen::RowVectorXd::Ones(radii_)});
    Term slope = terms_[0];
    for (int j = 0; j < radii_; ++j) {
      std::vector<double> unit(radial.stride()), column = unit;
      unit[j] = 1;
      radial.differentiate(unit.data(), column.data(), 1);
      for (int i = 0; i < radii_; ++i) slope.radial(i, j) = column[i];
      slope.probe[j] = static_cast<double>(radial.node(j));
    }
    terms_.push_back(slope);
    const bool wall = space_.domain().mesh.inner == InnerBoundary::inflow;
    for (int d = 0; d < radial.subdomains() - (wall ? 0 : 1); ++d) {
      Term jump{Eigen::MatrixXd::Zero(radii_, radii_), Eigen::RowVectorXd::Zero(radii_)};
      jump.probe.head(radial.first(d + 1)).setOnes();
      for (int side = d; side < std::min(d + 2, radial.subdomains()); ++side) {
        for (int j = radial.first(side);
             const double weight : radial.trace(side, side == d ? End::upper : End::lower)) {
          jump.radial.col(j++).setConstant(side == d ? weight : -weight);
        }
      }
      terms_.push_back(jump);
    }
  }

  // All sectors are probed together. A column of -1 stays zero.
  std::vector<Blocks> measure(Response respond, const std::vector<std::vector<int>>& columns) {
    std::vector<Blocks> blocks;
    std::size_t widest = 0;
    for (std::size_t s = 0; s < sectors_.size(); ++s) {
      const Matrix zero = Matrix::Zero(std::ssize(sectors_[s].rows), std::ssize(columns[s]));
      blocks.emplace_back(terms_.size(), std::vector<Matrix>(radii_, zero));
      widest = std::max(widest, columns[s].size());
    }
    for (std::size_t j = 0; j < widest; ++j) {
      const auto is_probed = [&](std::size_t s) {
        return j < columns[s].size() && columns[s][j] >= 0;
      };
      Perturbation::Coefficients of_value;
      for (std::size_t t = 0; t < terms_.size(); ++t) {
        Perturbation::Coefficients z = space_.zero();
        for (std::size_t s = 0; s < sectors_.size(); ++s) {
          if (is_probed(s)) z.row(columns[s][j]).real() = terms_[t].probe;
        }
        z = (space_.*respond)(z, t > 1);
        if (t == 0) of_value = z;
        if (t > 0) z -= of_value * terms_[t].probe.asDiagonal();
        for (std::size_t s = 0; s < sectors_.size(); ++s) {
          for (int i = 0; i < radii_ && is_probed(s); ++i) {
            for (int k = 0; const int row : sectors_[s].rows) {
              blocks[s][t][i](k++, static_cast<Eigen::Index>(j)) = z(row, i);
            }
          }
        }
      }
    }
    return blocks;
  }

  Perturbation& space_;
  std::vector<ModeSector> sectors_;
  int radii_;
  std::vector<Term> terms_;  // the value, the slope, and each jump
  std::vector<Blocks> L_, E_;
};

}  // namespace scriplus::detail
