# Each folder NAME gives a build target test_NAME and CTest tests called NAME or NAME/something.

find_package(doctest REQUIRED)
find_package(HDF5 REQUIRED COMPONENTS C)

add_library(scriplus_test_main OBJECT main.cpp)
target_link_libraries(scriplus_test_main PUBLIC doctest::doctest)
target_compile_features(scriplus_test_main PUBLIC cxx_std_20)
add_custom_target(scriplus_tests)

# One doctest program for each layer, linked with the example library of the same name.
scriplus_source_folders(layers)
list(REMOVE_ITEM layers compile_fail examples)
foreach(layer IN LISTS layers)
  file(GLOB sources CONFIGURE_DEPENDS ${layer}/*.cpp)
  add_executable(test_${layer} ${sources})
  target_include_directories(test_${layer} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(test_${layer} PRIVATE
    scriplus_test_main $<TARGET_NAME_IF_EXISTS:${layer}_library> support_library)
  if(layer STREQUAL "einstein")
    target_link_libraries(test_einstein PRIVATE $<TARGET_NAME_IF_EXISTS:ringdown_library>)
  elseif(layer STREQUAL "support")
    target_link_libraries(test_support PRIVATE HDF5::HDF5)
  endif()
  add_dependencies(scriplus_tests test_${layer})

  add_test(NAME ${layer} COMMAND test_${layer} --test-suite-exclude=long)
  add_test(NAME ${layer}/long COMMAND test_${layer} --test-suite=long)
  set_tests_properties(${layer}/long PROPERTIES LABELS long TIMEOUT 7200)
  set_tests_properties(${layer} ${layer}/long PROPERTIES
                       SKIP_REGULAR_EXPRESSION "test cases: +0 \\| +0 passed")
endforeach()

# Programs that the compiler must reject with a given message.
add_custom_target(test_compile_fail)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  set(constexpr_limit ${scriplus_gcc_limit})
else()
  set(constexpr_limit ${scriplus_clang_limit})
endif()
file(GLOB sources CONFIGURE_DEPENDS compile_fail/*.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_test(NAME compile_fail/${name} COMMAND ${CMAKE_COMMAND}
    "-DCOMPILER=${CMAKE_CXX_COMPILER}" "-DSOURCE=${source}"
    "-DOPTIONS=${constexpr_limit}"
    "-DINCLUDES=$<TARGET_PROPERTY:scriplus_program,INTERFACE_INCLUDE_DIRECTORIES>"
    -P ${PROJECT_SOURCE_DIR}/cmake/expect_compile_failure.cmake)
endforeach()

# The installed package and add_subdirectory, each used by a project of its own.
add_custom_target(test_package)
if(SCRIPLUS_INSTALL)
  foreach(route installed subdirectory)
    add_test(NAME package/${route} COMMAND ${CMAKE_COMMAND} -DROUTE=${route}
      "-DSOURCE=${PROJECT_SOURCE_DIR}" "-DBUILD=${PROJECT_BINARY_DIR}"
      "-DCOMPILER=${CMAKE_CXX_COMPILER}" "-DPREFIXES=${CMAKE_PREFIX_PATH}"
      -P ${PROJECT_SOURCE_DIR}/cmake/check_consumer.cmake)
  endforeach()
endif()

# Scripts that run the built examples.
add_custom_target(test_examples)
add_dependencies(test_examples scriplus_examples)
add_dependencies(scriplus_tests test_examples)
file(GLOB scripts CONFIGURE_DEPENDS examples/test_*.py)
if(scripts AND NOT SCRIPLUS_PYTHON)
  find_program(python_on_path python3 NO_CACHE)
  foreach(python /usr/bin/python3 ${python_on_path})
    execute_process(COMMAND ${python} -c "import numpy" RESULT_VARIABLE status ERROR_QUIET)
    if(status EQUAL 0)
      set(SCRIPLUS_PYTHON ${python} CACHE FILEPATH "A Python with numpy, for the tests")
      break()
    endif()
  endforeach()
  if(NOT SCRIPLUS_PYTHON)
    set(SCRIPLUS_PYTHON python3)  # the tests then fail and name what is missing
  endif()
endif()
foreach(script IN LISTS scripts)
  cmake_path(GET script STEM module)
  string(REGEX REPLACE "^test_" "examples/" name ${module})
  add_test(NAME ${name} COMMAND ${SCRIPLUS_PYTHON} -B -m unittest --verbose ${module})
  set_tests_properties(${name} PROPERTIES PROCESSORS 2 FAIL_REGULAR_EXPRESSION "Ran 0 tests"
    ENVIRONMENT
    "SCRIPLUS_EXAMPLES=${PROJECT_BINARY_DIR}/examples;PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/examples")
  if(module MATCHES "^test_long_")
    set_tests_properties(${name} PROPERTIES LABELS long TIMEOUT 7200)
  endif()
endforeach()
