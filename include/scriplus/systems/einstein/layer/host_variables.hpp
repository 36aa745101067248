// What a generalized harmonic code and the layer tell each other; see docs/layer.md. Indices run
// over the host's t, x, y and z, and the signature is (-, +, +, +).
#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <optional>
#include <vector>

namespace scriplus::einstein {

// At one point. Pi_ab is -n^c d_c g_ab, with the future unit normal n, and Phi[i] is d_i g_ab.
struct HarmonicVariables {
  using Tensor = std::array<std::array<double, 4>, 4>;
  Tensor g{}, Pi{};
  std::array<Tensor, 3> Phi{};
};

// H_a = exp(-r^2 / width^2) L^exponent (lapse L n_a - shift g_ai N^i / N), with L = log(sqrt(gamma)
// / N).
struct DampedHarmonic {
  double lapse = 0, shift = 0;
  int exponent = 0;  // 0, 2 or 4
  double width = HUGE_VAL;
};

// The host's source H_a = -Gamma_a is the sum of both parts. With neither it is harmonic.
struct HostGauge {
  std::function<std::array<double, 4>(double x, double y, double z)> given{};
  DampedHarmonic damped{};
};

// The sphere about the host's origin on which the two meet. Its values come in a list, with an
// entry either for each direction or for each real harmonic up to a degree.
struct HostSphere {
  double radius = 0;
  std::vector<std::array<double, 3>> directions{};
  std::optional<int> degree{};
  HostGauge gauge{};
  double time = 0;  // of the first data
};

}  // namespace scriplus::einstein
