# How the project's own programs are compiled. None of this reaches the library's users.

set(SCRIPLUS_ARCH native CACHE STRING "The -march of the project's programs; empty for none")
set(SCRIPLUS_OPTIMISATION -O2 CACHE STRING "How to optimise them, if there is no build type")
option(SCRIPLUS_WERROR "Make warnings in the project's programs errors" OFF)

set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(Eigen3 3.3 REQUIRED NO_MODULE)

add_library(scriplus_program INTERFACE)
target_link_libraries(scriplus_program INTERFACE scriplus::scriplus Eigen3::Eigen)
target_include_directories(scriplus_program INTERFACE ${PROJECT_SOURCE_DIR}/examples)
target_compile_definitions(scriplus_program INTERFACE SCRIPLUS_EXTERN_ENGINE)
# A target may ask for less optimisation, by a property of the same name.
set(own $<TARGET_PROPERTY:SCRIPLUS_OPTIMISATION>)
# Without a build type there is no -g: debug information multiplies the kernels' compile time.
target_compile_options(scriplus_program INTERFACE
  $<$<CONFIG:>:$<IF:$<BOOL:${own}>,${own},${SCRIPLUS_OPTIMISATION}>> -ffp-contract=fast -Wall -Wextra
  $<$<BOOL:${SCRIPLUS_ARCH}>:-march=${SCRIPLUS_ARCH}>
  $<$<BOOL:${SCRIPLUS_WERROR}>:-Werror>
  $<$<NOT:$<BOOL:${OpenMP_CXX_FOUND}>>:-Wno-unknown-pragmas>)
# These releases of g++ warn about their own AVX-512 header. Clang keeps the check alive in CI.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  target_compile_options(scriplus_program INTERFACE -Wno-maybe-uninitialized -Wno-uninitialized)
endif()

# For the tests that call the compiler themselves.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  set(scriplus_constexpr_limit ${scriplus_gcc_limit})
else()
  set(scriplus_constexpr_limit ${scriplus_clang_limit})
endif()

# Sets `result` to the names of the folders here that hold C++ sources.
function(scriplus_source_folders result)
  file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*.cpp)
  list(TRANSFORM sources REPLACE "/.*" "")
  list(REMOVE_DUPLICATES sources)
  set(${result} ${sources} PARENT_SCOPE)
endfunction()
