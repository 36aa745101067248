# One doctest program for each folder of tests/ that holds C++.

find_package(doctest REQUIRED)

add_library(scriplus_test_main OBJECT main.cpp)
target_link_libraries(scriplus_test_main PUBLIC doctest::doctest)
target_compile_features(scriplus_test_main PUBLIC cxx_std_20)

# Much of a source's compile time goes into the headers, so each of these folders is compiled as one
# unit, and each source there has a namespace of its own.
set(compiled_as_one analysis app einstein equations evolution gbu initial_data spectral)
# It replaces functions that the standard headers declare, so it must come first in its own unit.
set_source_files_properties(evolution/allocations.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# These spend far longer compiling than running, or run mostly in the libraries that they link.
set(not_optimised app equations symbolic)
set(optimised_less analysis collapse evolution gbu)
# A program waits only for the libraries that it uses.
set(need_headers_alone analysis equations initial_data spectral symbolic)
set(need_engine_alone evolution gbu)

scriplus_source_folders(layers)
list(REMOVE_ITEM layers compile_fail ${self_built})
foreach(layer IN LISTS layers)
  if(layer IN_LIST need_headers_alone)
    set(libraries scriplus_program)
  elseif(layer IN_LIST need_engine_alone)
    set(libraries scriplus_engine)
  elseif(layer STREQUAL "einstein")
    set(libraries ringdown_library)
  elseif(layer STREQUAL "app")
    set(libraries scriplus_app_library)
  else()
    set(libraries $<TARGET_NAME_IF_EXISTS:${layer}_library> scriplus_engine)
  endif()

  file(GLOB sources CONFIGURE_DEPENDS ${layer}/*.cpp)
  add_executable(test_${layer} ${sources})
  target_include_directories(test_${layer} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(test_${layer} PRIVATE scriplus_test_main ${libraries})
  if(layer IN_LIST compiled_as_one)
    set_target_properties(test_${layer} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endif()
  if(layer IN_LIST not_optimised)
    set_target_properties(test_${layer} PROPERTIES SCRIPLUS_OPTIMISATION -O0)
  elseif(layer IN_LIST optimised_less AND SCRIPLUS_OPTIMISATION STREQUAL "-O2")
    set_target_properties(test_${layer} PROPERTIES SCRIPLUS_OPTIMISATION -O1)
  endif()
  add_dependencies(scriplus_tests test_${layer})

  add_test(NAME ${layer} COMMAND test_${layer} --test-suite-exclude=long)
  add_test(NAME ${layer}/long COMMAND test_${layer} --test-suite=long)
  set_tests_properties(${layer}/long PROPERTIES LABELS long TIMEOUT 7200)
  set_tests_properties(${layer} ${layer}/long PROPERTIES
                       SKIP_REGULAR_EXPRESSION "test cases: +0 \\| +0 passed")
endforeach()
