# NAME.cpp is a program. NAME/*.cpp is a static library that tests and benchmarks share with it,
# so that a costly kernel is compiled once.

enable_language(C)  # FindHDF5 probes with the C compiler
find_package(HDF5 REQUIRED COMPONENTS C)
find_package(Iconv REQUIRED)
find_package(tomlplusplus 3 REQUIRED)
find_package(Boost QUIET CONFIG)

# On its own, so that a test of the engine need not wait for the rest of support/.
set(engine_source ${CMAKE_CURRENT_SOURCE_DIR}/support/engine.cpp)
add_library(scriplus_engine STATIC ${engine_source})
target_link_libraries(scriplus_engine PUBLIC scriplus_program)

scriplus_source_folders(folders)
foreach(name IN LISTS folders)
  file(GLOB sources CONFIGURE_DEPENDS ${name}/*.cpp)
  list(REMOVE_ITEM sources ${engine_source})
  add_library(${name}_library STATIC ${sources})
  target_link_libraries(${name}_library PUBLIC scriplus_engine)
  if(name STREQUAL "support")
    target_link_libraries(support_library PRIVATE HDF5::HDF5 Iconv::Iconv tomlplusplus::tomlplusplus)
  else()
    target_link_libraries(${name}_library PUBLIC support_library)
  endif()
endforeach()

# A sanitizer would have these kernels interpreted, and the tests of the engine would take an hour.
# They are straight-line arithmetic on arrays that the engine, which is sanitized, owns.
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=")
  file(GLOB kernels ringdown/*_gauge.cpp collapse/equations.cpp)
  set_source_files_properties(${kernels} PROPERTIES COMPILE_OPTIONS "-fno-sanitize=all;-g0")
endif()

option(SCRIPLUS_MPI "Let the examples run under mpirun, if there is an MPI" ON)
if(SCRIPLUS_MPI)
  find_package(MPI QUIET COMPONENTS C)
endif()
if(MPI_C_FOUND)
  target_link_libraries(support_library PRIVATE MPI::MPI_C)
  target_compile_definitions(support_library PRIVATE SCRIPLUS_HAS_MPI OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
endif()

add_custom_target(scriplus_examples)
file(GLOB programs CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS programs)
  cmake_path(GET source STEM name)
  file(STRINGS ${source} uses_boost REGEX "^#include <boost/")
  if(uses_boost AND NOT Boost_FOUND)
    message(STATUS "scriplus: there is no Boost, so the example ${name} is left out")
    continue()
  endif()
  add_executable(${name} ${source})
  file(STRINGS ${source} uses_support REGEX "^#include \"support/" LIMIT_COUNT 1)
  target_link_libraries(${name} PRIVATE $<TARGET_NAME_IF_EXISTS:${name}_library>
    $<IF:$<BOOL:${uses_support}>,support_library,scriplus_engine>)
  if(uses_boost)
    target_link_libraries(${name} PRIVATE Boost::headers)
  endif()
  add_dependencies(scriplus_examples ${name})
endforeach()

# The solvers. They are optional, so that the headers can be installed without building anything.
if(SCRIPLUS_INSTALL)
  foreach(name collapse gbu ringdown)
    install(PROGRAMS $<TARGET_FILE:${name}> TYPE BIN RENAME scriplus-${name} OPTIONAL)
  endforeach()
endif()
