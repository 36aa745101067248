// A message in place of SIGILL, for a program that was built for another processor.
#pragma once

#include <unistd.h>

#include <csignal>

#include "scriplus/app/base/status.hpp"

// All this runs before any static initialiser, and so calls no inline function: that would have
// been compiled for the other processor. It is static because each source has its own flags.
namespace scriplus::app::detail {

#ifdef __x86_64__
[[gnu::target("no-sse3,no-bmi,no-bmi2,no-movbe")]]
#endif
[[noreturn]] static void
refuse_processor() {
  static constexpr char message[] =
      "error: this program was built for another processor, and uses instructions that this one "
      "lacks. Build it on this machine, or for the oldest processor that will run it: give CMake "
      "-DSCRIPLUS_ARCH=x86-64-v2, for example, or in a project of your own change -march.\n";
  [[maybe_unused]] const ssize_t written = ::write(STDERR_FILENO, message, sizeof message - 1);
  ::_exit(status::failed);
}

#ifdef __x86_64__
[[gnu::target("no-sse3,no-bmi,no-bmi2,no-movbe")]]
#endif
static void on_illegal_instruction(int, [[maybe_unused]] siginfo_t* about, void*) {
#ifdef __x86_64__
  // ud2 is a compiler's trap. On return it is met again, and ends the process as usual.
  const auto* code = static_cast<const unsigned char*>(about->si_addr);
  if (about->si_code > 0 && code[0] == 0x0f && code[1] == 0x0b) return;
#endif
  refuse_processor();
}

#ifdef __x86_64__
[[gnu::target("no-sse3,no-bmi,no-bmi2,no-movbe")]]
#endif
[[gnu::constructor(101)]] static void
check_processor() {
#ifdef __x86_64__
  __builtin_cpu_init();
#ifdef __SSE4_2__
  if (!__builtin_cpu_supports("sse4.2")) refuse_processor();
#endif
#ifdef __AVX__
  if (!__builtin_cpu_supports("avx")) refuse_processor();
#endif
#ifdef __AVX2__
  if (!__builtin_cpu_supports("avx2")) refuse_processor();
#endif
#ifdef __FMA__
  if (!__builtin_cpu_supports("fma")) refuse_processor();
#endif
#ifdef __FMA4__
  if (!__builtin_cpu_supports("fma4")) refuse_processor();
#endif
#ifdef __AVX512F__
  if (!__builtin_cpu_supports("avx512f")) refuse_processor();
#endif
#ifdef __AVX512VL__
  if (!__builtin_cpu_supports("avx512vl")) refuse_processor();
#endif
#endif
  // Any other extension, on any architecture, is noticed at its first use.
  struct sigaction action;
  if (::sigaction(SIGILL, nullptr, &action) != 0 || action.sa_handler != SIG_DFL) return;
  action.sa_sigaction = on_illegal_instruction;
  action.sa_flags = static_cast<int>(SA_SIGINFO | SA_RESETHAND);
  ::sigaction(SIGILL, &action, nullptr);
}

}  // namespace scriplus::app::detail
