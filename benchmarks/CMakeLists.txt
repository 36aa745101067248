# All sources here form one program. Google Benchmark supplies its main().

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
if(sources)
  find_package(benchmark REQUIRED)
  add_executable(scriplus_benchmarks ${sources})
  target_link_libraries(scriplus_benchmarks PRIVATE
    scriplus_program scriplus_example_libraries benchmark::benchmark_main)
endif()
