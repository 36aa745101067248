# The default ringdown, built as quickly as can be. examples/run takes it in a clean checkout. It
# has one kernel of the four, and optimises no more than a short run repays.

file(CONFIGURE OUTPUT first_engine.cpp CONTENT "#include <scriplus/engine_instance.hpp>\n")
file(CONFIGURE OUTPUT first_fits.cpp CONTENT "#include <scriplus/fits_instance.hpp>\n")
file(CONFIGURE OUTPUT first_main.cpp CONTENT [=[
#include "ringdown.cpp"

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
# Of an inline function the linker keeps the first copy, which must be an optimised one. In this
# order two cores also finish together.
add_executable(ringdown_first EXCLUDE_FROM_ALL
               ringdown/settling_gauge.cpp ${first}_engine.cpp ${first}_main.cpp ${first}_fits.cpp)
target_link_libraries(ringdown_first PRIVATE scriplus_program scriplus::app)
target_compile_definitions(ringdown_first PRIVATE SCRIPLUS_EXTERN_APP SCRIPLUS_FIRST_RUN)
target_compile_options(ringdown_first PRIVATE -w -pipe)
set_source_files_properties(${first}_engine.cpp PROPERTIES COMPILE_OPTIONS -O1)
set_source_files_properties(${first}_main.cpp PROPERTIES COMPILE_OPTIONS -Og)
set_source_files_properties(${first}_fits.cpp PROPERTIES COMPILE_OPTIONS -O1
                            COMPILE_DEFINITIONS "EIGEN_DONT_VECTORIZE;EIGEN_NO_DEBUG")
