#include "support/ringdown_fit.hpp"

#include <algorithm>
#include <scriplus/analysis/damped_modes.hpp>
#include <scriplus/analysis/fit_modes.hpp>

namespace support {

std::optional<RingdownFit> fit_ringdown(std::vector<double> times,
                                        std::vector<std::complex<double>> values, double noise) {
  const std::size_t count = times.size();
  if (count > 2 && values.size() == count &&
      times[count - 1] - times[count - 2] < (1 - 1e-9) * (times[1] - times[0])) {
    times.pop_back();
    values.pop_back();
  }
  // Once the ringing has sunk into the error, the steadiest mode may be one of the grid's own.
  for (; times.size() > 8; times.resize(4 * times.size() / 5), values.resize(times.size())) {
    const std::optional<RingdownFit> fit = scriplus::fit_ringdown(times, values);
    if (!fit) break;
    const auto first =
        values.begin() + (std::ranges::lower_bound(times, fit->window_start) - times.begin());
    double swing = 0;
    for (auto value = first; value != values.end(); ++value) {
      swing = std::max(swing, std::abs(*value - *first));
    }
    if (swing > 100 * noise) return fit;
  }
  return {};
}

scriplus::ModeFit fit_modes(const std::vector<double>& times,
                            const std::vector<std::complex<double>>& values,
                            const scriplus::ModeModel& model) {
  return scriplus::fit_modes(times, values, model);
}

}  // namespace support
