// The rates of some kernels under plain names, for ptxas to report on.
#include "einstein_kernel.hpp"
#include "kerr_kernel.hpp"
#include "model_kernel.hpp"
#include "scriplus/device.hpp"

using Column = scriplus::device::Column<double>;

#define RATES(name, Kernel)                                                               \
  extern "C" __global__ void name(double* table, double* state, double* derivatives,      \
                                  double* result, int n) {                                \
    const int i = blockIdx.x * blockDim.x + threadIdx.x;                                  \
    if (i >= n) return;                                                                   \
    Kernel::rates(Column{table + i, n}, Column{state + i, n}, Column{derivatives + i, n}, \
                  Column{result + i, n});                                                 \
  }
RATES(model_anywhere, model_kernel)
RATES(einstein_inside, einstein_kernel::inside)
RATES(einstein_on_scri, einstein_kernel::on_scri)
RATES(einstein_anywhere, einstein_kernel)
RATES(kerr_inside, kerr_kernel::inside)
