// An emitted kernel and the SIMD one, on the same random state.
#pragma once

#include <random>

#include "device/batch.hpp"
#include "larger.hpp"
#include "scriplus/host.hpp"

namespace scriplus::testing {

template <class Kernel>
struct Twins {
  host::Equations<> simd;
  device::Equations emitted;
  std::vector<host::Point> points;
  host::Patch<> patch;
  Batch<> batch;

  Twins(Compiled<double> compiled, const host::Settings& settings, std::vector<host::Point> where)
      : simd(compiled, settings),
        emitted(Kernel{}, settings),
        points(std::move(where)),
        patch(simd.on(points)),
        batch{emitted.table(points),
              noise(Kernel::state_rows, 1),
              {},
              {},
              noise(Kernel::state_rows, 2),
              0,
              std::ssize(points)} {
    // These must vanish at scri, or the slices next to it are not spacelike.
    for (int k = 0; const host::Variable& variable : emitted.variables()) {
      const bool vanishes = variable.name == "U[C+]" || variable.name == "P[rho]";
      for (int i = 0; i < batch.points && vanishes; ++i) view(batch.state)(k, i) *= points[i].x;
      ++k;
    }
  }

  [[nodiscard]] std::vector<double> noise(std::size_t rows, unsigned seed,
                                          double size = 0.05) const {
    std::mt19937 random(seed);
    std::vector<double> values(rows * points.size());
    for (double& value : values) value = std::uniform_real_distribution(-size, size)(random);
    return values;
  }
  template <class Array>
  [[nodiscard]] auto view(Array& array) const {
    return host::View(array.data(), static_cast<int>(array.size() / points.size()), batch.points);
  }

  // The derivatives in the rows of the SIMD kernel, whose limits hold the parameters as numbers
  // and so may need fewer.
  [[nodiscard]] std::vector<double> simd_derivatives() const {
    std::vector<double> rows;
    for (const host::Derivative& row : simd.derivatives()) {
      const int k = detail::Derivation::row_of(emitted.derivatives(), row.variable, row.along);
      for (int i = 0; i < batch.points; ++i) rows.push_back(batch.given.at(k * batch.points + i));
    }
    return rows;
  }

  // Gives the batch the argument of a call, and returns the result of the SIMD kernel.
  std::vector<double> prepare(Call call) {
    std::vector<double> result = batch.result;
    const auto state = view(batch.state);
    if (call == Call::reduce) {
      batch.given = noise(Kernel::data_rows, 3);
      for (int k = 0; const host::Derivative& row : emitted.data()) {
        const bool vanishes = row.name.ends_with("U[C+]") || row.name.ends_with("U[C+])");
        for (int i = 0; i < batch.points && vanishes; ++i) view(batch.given)(k, i) *= points[i].x;
        ++k;
      }
      patch.reduce(view(batch.given), view(result));
    } else if (call == Call::to_characteristic || call == Call::from_characteristic) {
      batch.given = noise(Kernel::state_rows, 4);
      (patch.*(call == Call::to_characteristic ? &host::Patch<>::to_characteristic
                                               : &host::Patch<>::from_characteristic))(
          state, view(batch.given), view(result), {});
    } else {
      batch.given = noise(Kernel::derivative_rows, 5, 0.5);
      const std::vector<double> derivatives = simd_derivatives();
      (patch.*(call == Call::speeds ? &host::Patch<>::speeds : &host::Patch<>::rates))(
          state, view(derivatives), view(result), {});
    }
    return result;
  }

  // The largest difference, over the largest entry at the same point. A NaN gives infinity.
  [[nodiscard]] double difference(const auto& found, const std::vector<double>& expected) const {
    double worst = 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
      double error = 0, size = 0;
      for (std::size_t k = i; k < expected.size(); k += points.size()) {
        if (std::isnan(found[k] - expected[k])) return HUGE_VAL;
        error = larger(error, std::abs(found[k] - expected[k]));
        size = larger(size, std::abs(expected[k]));
      }
      worst = larger(worst, error / size);
    }
    return worst;
  }
};

}  // namespace scriplus::testing
