#include <scriplus/simd/pack.hpp>
#include <scriplus/version.hpp>

static_assert(__cplusplus >= 202002L, "scriplus::scriplus must switch C++20 on");
#ifdef __FAST_MATH__
#error "scriplus::scriplus must leave floating-point semantics alone"
#endif

int main() { return scriplus::version.empty() ? 1 : 0; }
