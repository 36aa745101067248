// An emitted kernel on a batch of points. The CPU and the GPU run the same function at each point.
#pragma once

#include <string>
#include <vector>

#include "scriplus/device.hpp"

namespace scriplus::testing {

enum class Call { rates, rates_inside, speeds, to_characteristic, from_characteristic, reduce };

// Row k of point i is at [k * points + i] in each array.
template <class Array>
struct Arrays {
  Array table, state, given, prescribed, result;
  double t;
  std::ptrdiff_t points;
};
template <class Real = double>
using Batch = Arrays<std::vector<Real>>;

// The pointers that a function gives for the arrays of a batch.
template <class Real, class Place>
Arrays<Real*> placed(Batch<Real>& b, Place place) {
  return {place(b.table), place(b.state), place(b.given), place(b.prescribed), place(b.result), b.t,
          b.points};
}

#ifdef __CUDACC__
#define ON_CPU_AND_GPU __host__ __device__
#else
#define ON_CPU_AND_GPU
#endif

template <class Kernel, Call call, class Real>
ON_CPU_AND_GPU void at_point(const Arrays<Real*>& a, std::ptrdiff_t i) {
  using Column = device::Column<Real>;
  [[maybe_unused]] const Column table{a.table + i, a.points}, state{a.state + i, a.points},
      given{a.given + i, a.points}, result{a.result + i, a.points};
  if constexpr (call == Call::rates && Kernel::has_sources) {
    Kernel::rates(table, state, given, Column{a.prescribed + i, a.points}, a.t, result);
  } else if constexpr (call == Call::rates) {
    Kernel::rates(table, state, given, result);
  } else if constexpr (call == Call::rates_inside) {
    Kernel::inside::rates(table, state, given, result);
  } else if constexpr (call == Call::speeds) {
    Kernel::speeds(table, state, given, result);
  } else if constexpr (call == Call::to_characteristic) {
    Kernel::to_characteristic(table, state, given, result);
  } else if constexpr (call == Call::from_characteristic) {
    Kernel::from_characteristic(table, state, given, result);
  } else {
    Kernel::reduce(table, given, result);
  }
}

struct Cpu {
  template <class Kernel, Call call, class Real>
  static void run(Batch<Real>& batch) {
    const Arrays<Real*> arrays =
        placed(batch, [](std::vector<Real>& array) { return array.data(); });
    for (std::ptrdiff_t i = 0; i < batch.points; ++i) at_point<Kernel, call>(arrays, i);
  }
};

// gpu.cu defines these.
struct Gpu {
  // Why no kernel can run here, or nothing.
  static std::string absence();
  // Returns the seconds of the quickest launch.
  template <class Kernel, Call call>
  static double run(Batch<>& batch, int launches = 1);
};

}  // namespace scriplus::testing
