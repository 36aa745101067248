# All sources here form one program. Google Benchmark supplies its main().

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
find_package(benchmark REQUIRED)
add_executable(scriplus_benchmarks ${sources})
target_link_libraries(scriplus_benchmarks PRIVATE
  scriplus_program ringdown_library benchmark::benchmark_main ${CMAKE_DL_LIBS})

# Libraries to compare with, where they are installed.
find_library(SCRIPLUS_OPENBLAS openblas)
find_library(SCRIPLUS_LIBSHARP sharp)
foreach(library OPENBLAS LIBSHARP)
  if(SCRIPLUS_${library})
    target_link_libraries(scriplus_benchmarks PRIVATE ${SCRIPLUS_${library}})
    set_property(SOURCE transforms.cpp APPEND PROPERTY COMPILE_DEFINITIONS SCRIPLUS_HAS_${library})
  endif()
endforeach()

# A program of its own, with the launches that tests/device checks.
if(TARGET scriplus_gpu)
  add_executable(gpu_benchmark gpu/einstein.cpp)
  target_link_libraries(gpu_benchmark PRIVATE scriplus_gpu ringdown_library)
endif()
