#include "gbu/eigenvalues.hpp"

#include <Eigen/Eigenvalues>
#include <stdexcept>

std::vector<std::complex<double>> scriplus::testing::eigenvalues(const std::vector<double>& matrix,
                                                                 int size) {
  const Eigen::MatrixXd square = Eigen::Map<const Eigen::MatrixXd>(matrix.data(), size, size);
  const Eigen::EigenSolver<Eigen::MatrixXd> solver(square, false);
  if (solver.info() != Eigen::Success) throw std::runtime_error("no eigenvalues were found");
  return {solver.eigenvalues().begin(), solver.eigenvalues().end()};
}
