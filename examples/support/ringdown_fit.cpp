#include "support/ringdown_fit.hpp"

#include <scriplus/analysis/damped_modes.hpp>
#include <scriplus/analysis/fit_modes.hpp>

namespace support {

std::optional<RingdownFit> fit_ringdown(std::vector<double> times,
                                        std::vector<std::complex<double>> values) {
  const std::size_t count = times.size();
  if (count > 2 && values.size() == count &&
      times[count - 1] - times[count - 2] < (1 - 1e-9) * (times[1] - times[0])) {
    times.pop_back();
    values.pop_back();
  }
  return scriplus::fit_ringdown(times, values);
}

scriplus::ModeFit fit_modes(const std::vector<double>& times,
                            const std::vector<std::complex<double>>& values,
                            const scriplus::ModeModel& model) {
  return scriplus::fit_modes(times, values, model);
}

}  // namespace support
