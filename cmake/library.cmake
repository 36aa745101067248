# The header-only target. It asks of its users only what the headers cannot compile without.

foreach(dependency xtensor xsimd)
  if(NOT TARGET ${dependency})
    find_package(${dependency} REQUIRED)
  endif()
endforeach()

add_library(scriplus INTERFACE)
add_library(scriplus::scriplus ALIAS scriplus)
target_include_directories(scriplus INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(scriplus INTERFACE cxx_std_20)
target_link_libraries(scriplus INTERFACE xtensor xsimd)

# Equations are traced in constant expressions far longer than the compilers allow by default.
set(scriplus_clang_limit -fconstexpr-steps=2000000000)
set(scriplus_gcc_limit -fconstexpr-ops-limit=4000000000)
target_compile_options(scriplus INTERFACE
  $<$<COMPILE_LANG_AND_ID:CXX,Clang,AppleClang,IntelLLVM>:${scriplus_clang_limit}>
  $<$<COMPILE_LANG_AND_ID:CXX,GNU>:${scriplus_gcc_limit}>)

# An installed copy looks for OpenMP again, since its user may have another compiler.
if(SCRIPLUS_OPENMP)
  find_package(OpenMP QUIET COMPONENTS CXX)
  if(OpenMP_CXX_FOUND)
    target_link_libraries(scriplus INTERFACE $<BUILD_INTERFACE:OpenMP::OpenMP_CXX>)
  else()
    message(STATUS "scriplus: this compiler has no OpenMP, so runs will use one thread")
  endif()
endif()
