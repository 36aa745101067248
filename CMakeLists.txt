cmake_minimum_required(VERSION 3.22)

file(STRINGS include/scriplus/version.hpp version_line REGEX "version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(scriplus VERSION ${version} LANGUAGES CXX
        DESCRIPTION "Wave systems evolved to null infinity")

option(SCRIPLUS_OPENMP "Use OpenMP threads if the compiler has them" ON)
option(SCRIPLUS_INSTALL "Generate the install rules" ${PROJECT_IS_TOP_LEVEL})
option(SCRIPLUS_BUILD_EXAMPLES "Build the examples" ${PROJECT_IS_TOP_LEVEL})
option(SCRIPLUS_BUILD_TESTS "Build the tests and the examples" ${PROJECT_IS_TOP_LEVEL})
option(SCRIPLUS_BUILD_BENCHMARKS "Build the benchmarks and the examples" ${PROJECT_IS_TOP_LEVEL})

include(cmake/library.cmake)
if(SCRIPLUS_INSTALL)
  include(cmake/install.cmake)
endif()

if(SCRIPLUS_BUILD_EXAMPLES OR SCRIPLUS_BUILD_TESTS OR SCRIPLUS_BUILD_BENCHMARKS)
  include(cmake/programs.cmake)
  add_subdirectory(examples)
endif()
if(SCRIPLUS_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(SCRIPLUS_BUILD_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
