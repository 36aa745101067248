// The unit of arithmetic: one number at several neighbouring radii.
#pragma once

#include <concepts>
#include <cstddef>
#include <type_traits>
#include <vector>

// After <complex.h>, I is a macro, and this library uses the name.
#pragma push_macro("I")
#undef I
#include <xsimd/xsimd.hpp>

#include "scriplus/simd/same_width.hpp"
#pragma pop_macro("I")

namespace scriplus {

// The widest vector of Real that the compiler's flags allow. A long double stands alone.
template <std::floating_point Real>
using Pack = typename std::conditional_t<std::same_as<Real, long double>, std::type_identity<Real>,
                                         std::type_identity<xsimd::batch<Real>>>::type;

template <std::floating_point Real>
inline constexpr int lanes = static_cast<int>(sizeof(Pack<Real>) / sizeof(Real));

namespace detail {

template <class T>
using AlignedVector = std::vector<T, xsimd::aligned_allocator<T, 64>>;

// Costs nothing where it is called; see same_width.hpp.
template <std::floating_point Real>
[[gnu::always_inline]] constexpr void note_width() {
  if constexpr (lanes<Real> > 1) static_cast<void>(&width_noted<Pack<Real>>);
}

// A count of radii, rounded up to whole packs.
template <std::floating_point Real>
constexpr int padded(int count) {
  note_width<Real>();
  return (count + lanes<Real> - 1) / lanes<Real> * lanes<Real>;
}

template <std::floating_point Real>
[[gnu::always_inline]] inline Pack<Real> load(const Real* from) {
  note_width<Real>();
  if constexpr (lanes<Real> == 1) {
    return *from;
  } else {
    return Pack<Real>::load_unaligned(from);
  }
}

template <std::floating_point Real>
[[gnu::always_inline]] inline void store(Real* to, Pack<Real> value) {
  if constexpr (lanes<Real> == 1) {
    *to = value;
  } else {
    value.store_unaligned(to);
  }
}

// a b + c. The library's fma for one long double is a slow emulation.
template <class V>
[[gnu::always_inline]] inline V multiply_add(V a, V b, V c) {
  if constexpr (std::floating_point<V>) {
    return a * b + c;
  } else {
    return xsimd::fma(a, b, c);
  }
}

// Hides where a pack came from, so that it stays in its register. An x86 compiler would rather read
// it from memory again in each instruction that uses it.
template <class V>
[[gnu::always_inline]] inline V held(V value) {
#ifdef __SSE2__
  if constexpr (!std::floating_point<V>) {
    typename V::register_type bits = value;
    __asm__("" : "+v"(bits));
    return bits;
  }
#endif
  return value;
}

}  // namespace detail
}  // namespace scriplus
