# NAME.cpp is a program. NAME/*.cpp is a static library that tests and benchmarks share with it,
# so that a costly kernel is compiled once.

get_target_property(missing scriplus::app SCRIPLUS_MISSING)
if(missing)
  message(FATAL_ERROR "The examples need these libraries, which were not found: ${missing}")
endif()
find_package(Boost QUIET CONFIG)

# As scriplus_compile_once does it, but in two libraries: a test of the engine need not wait for the rest.
foreach(part engine app fits)
  file(CONFIGURE OUTPUT ${part}.cpp CONTENT "#include <scriplus/${part}_instance.hpp>\n")
endforeach()
add_library(scriplus_engine STATIC ${CMAKE_CURRENT_BINARY_DIR}/engine.cpp)
target_link_libraries(scriplus_engine PUBLIC scriplus_program)
add_library(scriplus_app_library STATIC
            ${CMAKE_CURRENT_BINARY_DIR}/app.cpp ${CMAKE_CURRENT_BINARY_DIR}/fits.cpp)
target_link_libraries(scriplus_app_library PUBLIC scriplus_engine scriplus::app)
target_compile_definitions(scriplus_app_library PUBLIC SCRIPLUS_EXTERN_APP)

_scriplus_add_device_library(${CMAKE_CURRENT_BINARY_DIR}/device.cpp)
target_link_libraries(scriplus_device PRIVATE scriplus_program)
set_target_properties(scriplus_device PROPERTIES SCRIPLUS_OPTIMISATION -O1)

scriplus_source_folders(folders)
foreach(name IN LISTS folders)
  file(GLOB sources CONFIGURE_DEPENDS ${name}/*.cpp)
  add_library(${name}_library STATIC ${sources})
  target_link_libraries(${name}_library PUBLIC scriplus_engine)
endforeach()

# A sanitizer would have these kernels interpreted, and the tests of the engine would take an hour.
# They are straight-line arithmetic on arrays that the engine, which is sanitized, owns.
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=")
  file(GLOB kernels */*_gauge.cpp collapse/equations.cpp)
  set_source_files_properties(${kernels} PROPERTIES COMPILE_OPTIONS "-fno-sanitize=all;-g0")
  # Instrumented, Eigen takes minutes to optimise, and the tests of this layer run for seconds.
  set_target_properties(scriplus_app_library PROPERTIES SCRIPLUS_OPTIMISATION -O0)
endif()

add_custom_target(scriplus_examples)
file(GLOB programs CONFIGURE_DEPENDS *.cpp)
list(FILTER programs EXCLUDE REGEX "/host_kokkos\\.cpp$")
foreach(source IN LISTS programs)
  cmake_path(GET source STEM name)
  file(STRINGS ${source} uses_boost REGEX "^#include <boost/")
  if(uses_boost AND NOT Boost_FOUND)
    message(STATUS "scriplus: there is no Boost, so the example ${name} is left out")
    continue()
  endif()
  add_executable(${name} ${source})
  file(STRINGS ${source} uses_app REGEX "^#include .scriplus/app" LIMIT_COUNT 1)
  list(LENGTH uses_app uses_app)
  target_link_libraries(${name} PRIVATE $<TARGET_NAME_IF_EXISTS:${name}_library>
    $<IF:$<BOOL:${uses_app}>,scriplus_app_library,scriplus_engine>)
  if(uses_boost)
    target_link_libraries(${name} PRIVATE Boost::headers)
  endif()
  add_dependencies(scriplus_examples ${name})
endforeach()

find_package(Kokkos QUIET CONFIG)
if(Kokkos_FOUND)
  scriplus_add_kernel(waves_kernel HEADER host_kokkos/waves.hpp SYSTEM "waves()")
  add_executable(host_kokkos host_kokkos.cpp)
  target_link_libraries(host_kokkos PRIVATE waves_kernel scriplus_program)
  if("trilinos_kokkoscore" IN_LIST Kokkos_LIBRARIES)  # Debian's, whose targets name wrong folders
    target_include_directories(host_kokkos SYSTEM PRIVATE ${Kokkos_INCLUDE_DIRS})
    target_link_libraries(host_kokkos PRIVATE $<TARGET_FILE:trilinos_kokkoscore>)
  else()
    target_link_libraries(host_kokkos PRIVATE Kokkos::kokkos)
  endif()
  add_dependencies(scriplus_examples host_kokkos)
else()
  message(STATUS "scriplus: there is no Kokkos, so the example host_kokkos is left out")
endif()

include(${PROJECT_SOURCE_DIR}/cmake/first_run.cmake)

# The solvers. They are optional, so that the headers can be installed without building anything.
if(SCRIPLUS_INSTALL)
  foreach(name collapse cubic gbu matching orbit ringdown teukolsky)
    install(PROGRAMS $<TARGET_FILE:${name}> TYPE BIN RENAME scriplus-${name} OPTIONAL)
  endforeach()
endif()
