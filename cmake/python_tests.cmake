# One CTest test for each tests/FOLDER/test_NAME.py. They run the built examples, or the compiler.

if(NOT SCRIPLUS_PYTHON)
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

set(includes "$<TARGET_PROPERTY:scriplus_app_library,INTERFACE_INCLUDE_DIRECTORIES>")
set(environment
  "SCRIPLUS_SOURCE=${PROJECT_SOURCE_DIR}"
  "SCRIPLUS_BUILD=${PROJECT_BINARY_DIR}"
  "SCRIPLUS_EXAMPLES=${PROJECT_BINARY_DIR}/examples"
  "SCRIPLUS_CMAKE=${CMAKE_COMMAND}"
  "SCRIPLUS_CXX=${CMAKE_CXX_COMPILER}"
  "SCRIPLUS_CXX_FLAGS=-std=c++20 ${scriplus_constexpr_limit}"
  "SCRIPLUS_INCLUDES=$<JOIN:$<FILTER:$<REMOVE_DUPLICATES:${includes}>,EXCLUDE,^/usr/include$>,:>")

file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.py)
foreach(folder IN LISTS self_built)
  list(FILTER scripts EXCLUDE REGEX "^${folder}/")
endforeach()
if(NOT SCRIPLUS_INSTALL)
  list(FILTER scripts EXCLUDE REGEX "^package/")
endif()
foreach(script IN LISTS scripts)
  cmake_path(GET script PARENT_PATH folder)
  cmake_path(GET script STEM module)
  string(REGEX REPLACE "^test_" "${folder}/" name ${module})

  if(NOT TARGET test_${folder})
    add_custom_target(test_${folder})
    add_dependencies(scriplus_tests test_${folder})
  endif()
  if(folder MATCHES "^(package|readers)$")
    add_dependencies(test_${folder} ringdown)
  elseif(NOT folder MATCHES "^(app|headers)$")
    add_dependencies(test_${folder} scriplus_examples)
  endif()

  if(folder STREQUAL "readers")
    # These need other programs' packages. The launcher finds a Python that has them.
    add_test(NAME ${name}
             COMMAND ${SCRIPLUS_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/readers/launch.py ${module})
    set_tests_properties(${name} PROPERTIES LABELS readers TIMEOUT 3600 SKIP_RETURN_CODE 77)
  else()
    add_test(NAME ${name} COMMAND ${SCRIPLUS_PYTHON} -B -m unittest --verbose ${module})
  endif()
  set_tests_properties(${name} PROPERTIES FAIL_REGULAR_EXPRESSION "Ran 0 tests")
  set_property(TEST ${name} PROPERTY ENVIRONMENT ${environment}
    "PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/${folder}:${CMAKE_CURRENT_SOURCE_DIR}/examples")
  if(module MATCHES "^test_long_")
    set_tests_properties(${name} PROPERTIES LABELS long TIMEOUT 7200 PROCESSORS 2)
  elseif(NOT folder STREQUAL "readers")
    # Small runs use the cores best side by side. A test of threads asks for them.
    set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT OMP_NUM_THREADS=1)
  endif()
endforeach()
