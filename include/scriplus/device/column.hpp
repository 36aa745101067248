// The rows of one point in a larger array.
#pragma once

#include <cstddef>

namespace scriplus::device {

// Row k is first[k * stride].
template <class T>
struct Column {
  T* first;
  std::ptrdiff_t stride;

#if defined(__CUDACC__) || defined(__HIPCC__)
  __host__ __device__ T& operator[](int k) const { return first[k * stride]; }
#else
  T& operator[](int k) const { return first[k * stride]; }
#endif
};

}  // namespace scriplus::device
