// The time series in HDF5, with one dataset for each thing observed; see docs/output.md.
#pragma once

#include "scriplus/app/io/hdf5_file.hpp"
#include "scriplus/app/io/time_series.hpp"

namespace scriplus::app {

// `parameters` is any text that describes the run.
inline void write_hdf5(const std::string& path, const TimeSeries& series,
                       const std::string& parameters = "") {
  constexpr int format_version = 1;
  constexpr const char* types[] = {"number", "complex", "vector", "modes"};
  Hdf5File file(path, format_version, parameters);
  const std::size_t rows = series.rows().size();
  file.dataset("t", series.times(), {rows});
  for (const Observable& observable : series.observables()) {
    const std::size_t width = observable.columns().size();
    std::vector<double> values;
    values.reserve(rows * width);
    for (const std::vector<double>& row : series.rows()) {
      values.insert(values.end(), row.data() + observable.first,
                    row.data() + observable.first + width);
    }
    const bool has_modes = observable.type == Observable::Type::modes;
    file.dataset(observable.name, values,
                 has_modes                                     ? Hdf5File::Shape{rows, width / 2, 2}
                 : observable.type == Observable::Type::number ? Hdf5File::Shape{rows}
                                                               : Hdf5File::Shape{rows, width});
    file.attribute(observable.name, "type", types[static_cast<int>(observable.type)]);
    if (!has_modes) continue;
    std::vector<int> degrees, orders;
    for (const auto& [l, m] : observable.harmonics()) degrees.push_back(l), orders.push_back(m);
    file.attribute(observable.name, "spin_weight", observable.spin);
    file.attribute(observable.name, "l", degrees);
    file.attribute(observable.name, "m", orders);
  }
  file.save();
}

}  // namespace scriplus::app
