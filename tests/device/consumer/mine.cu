#include <cstdio>
#include <scriplus/device.hpp>

#include "wave_kernel.hpp"

using Column = scriplus::device::Column<double>;

#ifdef __CUDACC__
__global__ void rates(double* table, double* state, double* derivatives, double* result, int n) {
  const int i = blockIdx.x * blockDim.x + threadIdx.x;
  if (i >= n) return;
  wave_kernel::rates(Column{table + i, n}, Column{state + i, n}, Column{derivatives + i, n},
                     Column{result + i, n});
}
#endif

// Prints d_t U on scri and at R = 2, where Q is 1. It needs no GPU.
int main() {
  scriplus::host::Settings settings;
  settings.parameters["lead"] = 2;
  const scriplus::device::Equations equations(wave_kernel{}, settings);
  std::vector<double> table = equations.table({{0, 1, 0}, {0.5, 1, 0}});

  double state[wave_kernel::state_rows]{}, derivatives[wave_kernel::derivative_rows]{};
  double result[wave_kernel::state_rows];
  state[equations.variable("Q[g]")] = 1;
  for (int i = 0; i < 2; ++i) {
    wave_kernel::rates(Column{&table[i], 2}, state, derivatives, result);
    std::printf("%.15f\n", result[equations.variable("U[g]")]);
  }
}
