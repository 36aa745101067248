// What fit_modes takes and gives. This header needs no Eigen.
#pragma once

#include <complex>
#include <vector>

namespace scriplus {

/// A term A exp(-i frequency (t - origin)) of a model.
struct DampedMode {
  std::complex<double> frequency;
  /// Whether the frequency is only a first guess, to be fitted too.
  bool free = false;
  /// Whether the model also has the term of frequency -conj(frequency), as a real series needs.
  bool mirrored = false;
};

struct ModeModel {
  std::vector<DampedMode> modes;
  double start = 0;  ///< the window of the fit
  double end = 0;
  double origin = 0;  ///< the time to which amplitudes refer
  int degree = -1;    ///< of a polynomial that stands for memory and tail; -1 for none
};

/// Each error estimates the modulus of the difference from the truth. It knows nothing of a smooth
/// error in the series itself.
struct FittedMode {
  std::complex<double> frequency, amplitude, mirror_amplitude;
  double frequency_error = 0, amplitude_error = 0, mirror_amplitude_error = 0;
};

struct ModeFit {
  std::vector<FittedMode> modes;  ///< in the order of the model
  double residual = 0;            ///< its root mean square over that of the series in the window
};

namespace detail {

/// A term c t^power exp(-i frequency t) that a series may hold, and a guess at |c|.
struct LikelyTerm {
  std::complex<double> frequency;
  double size = 1;
  int power = 0;
};

/// What likely_coefficients takes. The misfit at time t counts exp(emphasis t) times.
struct LikelyModel {
  std::vector<LikelyTerm> terms;
  int degree = 0;  ///< of a polynomial beside them
  double emphasis = 0;
};

struct LikelyCoefficient {
  std::complex<double> value;
  double error = 0;
};

}  // namespace detail
}  // namespace scriplus
