// Emitted kernels on a GPU, with one thread for each point.
#include <algorithm>
#include <chrono>
#include <memory>
#include <stdexcept>

#include "assorted_kernel.hpp"
#include "batch.hpp"
#include "einstein_kernel.hpp"
#include "kerr_kernel.hpp"
#include "model_kernel.hpp"
#include "sourced_kernel.hpp"

namespace scriplus::testing {
namespace {

constexpr int block = 128;

void check(cudaError_t status) {
  if (status != cudaSuccess) throw std::runtime_error(cudaGetErrorString(status));
}

template <class Kernel, Call call>
__global__ void on_points(Arrays<double*> arrays) {
  const std::ptrdiff_t i = std::ptrdiff_t{block} * blockIdx.x + threadIdx.x;
  if (i < arrays.points) at_point<Kernel, call>(arrays, i);
}

}  // namespace

std::string Gpu::absence() {
  cudaFuncAttributes attributes;  // which also a GPU of an older architecture lacks
  const cudaError_t status =
      cudaFuncGetAttributes(&attributes, on_points<model_kernel, Call::rates>);
  return status == cudaSuccess ? "" : cudaGetErrorString(status);
}

template <class Kernel, Call call>
double Gpu::run(Batch<>& batch, int launches) {
  std::vector<std::shared_ptr<void>> memory;
  const Arrays<double*> arrays = placed(batch, [&](const std::vector<double>& array) {
    void* copy = nullptr;
    if (!array.empty()) {
      check(cudaMalloc(&copy, array.size() * sizeof(double)));
      memory.emplace_back(copy, cudaFree);
      check(cudaMemcpy(copy, array.data(), array.size() * sizeof(double), cudaMemcpyHostToDevice));
    }
    return static_cast<double*>(copy);
  });
  const auto blocks = static_cast<unsigned>((batch.points + block - 1) / block);
  std::chrono::duration<double> least(HUGE_VAL);
  for (int k = 0; k < launches; ++k) {
    const auto start = std::chrono::steady_clock::now();
    on_points<Kernel, call><<<blocks, block>>>(arrays);
    check(cudaGetLastError());
    check(cudaDeviceSynchronize());
    least = std::min<decltype(least)>(least, std::chrono::steady_clock::now() - start);
  }
  check(cudaMemcpy(batch.result.data(), arrays.result, batch.result.size() * sizeof(double),
                   cudaMemcpyDeviceToHost));
  return least.count();
}

#define EVERY_CALL(Kernel)                                                    \
  template double Gpu::run<Kernel, Call::rates>(Batch<>&, int);               \
  template double Gpu::run<Kernel, Call::speeds>(Batch<>&, int);              \
  template double Gpu::run<Kernel, Call::to_characteristic>(Batch<>&, int);   \
  template double Gpu::run<Kernel, Call::from_characteristic>(Batch<>&, int); \
  template double Gpu::run<Kernel, Call::reduce>(Batch<>&, int)
EVERY_CALL(model_kernel);
EVERY_CALL(assorted_kernel);
EVERY_CALL(einstein_kernel);
EVERY_CALL(kerr_kernel);
template double Gpu::run<sourced_kernel, Call::rates>(Batch<>&, int);
template double Gpu::run<einstein_kernel, Call::rates_inside>(Batch<>&, int);

}  // namespace scriplus::testing
