# Nothing here runs for long, so it is optimised little. Kernels are still expanded.
add_executable(test_host patches.cpp against_grid.cpp ../evolution/allocations.cpp)
set_source_files_properties(patches.cpp against_grid.cpp PROPERTIES COMPILE_OPTIONS -Og)
find_package(Threads REQUIRED)
target_include_directories(test_host PRIVATE ..)
target_link_libraries(test_host PRIVATE
  scriplus_test_main ringdown_library Threads::Threads)
add_dependencies(scriplus_tests test_host)

add_test(NAME host COMMAND test_host --test-suite-exclude=long)
add_test(NAME host/long COMMAND test_host --test-suite=long)
set_tests_properties(host/long PROPERTIES LABELS long)
