# The default ringdown, built as quickly as can be. examples/run takes it in a clean checkout. It
# has one kernel of the four, and optimises no more than a short run repays. Its two sources take
# about equally long, and each further one would parse the same headers again.

file(CONFIGURE OUTPUT first_numerics.cpp CONTENT [=[
#include <scriplus/app/fits/dominant_mode.hpp>
#include <scriplus/engine_instance.hpp>
#include <scriplus/systems/einstein/equations.hpp>

#include "ringdown/gauges.hpp"

namespace scriplus::app::detail {
template std::optional<RingdownFit> dominant_mode<>(std::span<const double>, Samples,
                                                    std::optional<double>, double);
}

// The run makes every check of the equations, so the compiler need not.
scriplus::Compiled<double> ringdown::settling_gauge() {
  return scriplus::compile<scriplus::einstein::vacuum<scriplus::einstein::SettlingGauge>>();
}
]=])
file(CONFIGURE OUTPUT first_main.cpp CONTENT [=[
#include "ringdown.cpp"

#include <scriplus/app/fits/least_squares.hpp>
#include <scriplus/app/run/driver.hpp>

template int scriplus::app::detail::drive<>(const std::function<scriplus::app::Program()>&,
                                            const std::string&, int, const char* const*);

[[noreturn]] static void left_out() {
  throw std::logic_error("this build has the default gauge alone; use build/examples/ringdown");
}
scriplus::Compiled<double> ringdown::paper_gauge() { left_out(); }
scriplus::Compiled<double> ringdown::kerr_gauge() { left_out(); }
scriplus::Compiled<double> ringdown::scalar_gauge() { left_out(); }
]=])
set(first ${CMAKE_CURRENT_BINARY_DIR}/first)
# Of an inline function the linker keeps the first copy, which must be an optimised one.
add_executable(ringdown_first EXCLUDE_FROM_ALL ${first}_numerics.cpp ${first}_main.cpp)
target_link_libraries(ringdown_first PRIVATE scriplus_program scriplus::app)
target_compile_definitions(ringdown_first PRIVATE SCRIPLUS_EXTERN_APP SCRIPLUS_FIRST_RUN
                           EIGEN_DONT_VECTORIZE EIGEN_NO_DEBUG)
target_compile_options(ringdown_first PRIVATE -w -pipe)
set(numerics_options -O1)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # These passes cost seconds, and gain the run nothing.
  target_compile_options(ringdown_first PRIVATE -fno-tree-pta -fno-ipa-modref -fno-dse
    -fno-tree-dominator-opts -fno-thread-jumps -fno-tree-bit-ccp -fno-inline-functions-called-once
    -fno-cprop-registers -fno-shrink-wrap)
  list(APPEND numerics_options -fexpensive-optimizations)  # which fuses multiply-adds
endif()
set_source_files_properties(${first}_main.cpp PROPERTIES COMPILE_OPTIONS -Og)
set_source_files_properties(${first}_numerics.cpp PROPERTIES COMPILE_OPTIONS "${numerics_options}")
