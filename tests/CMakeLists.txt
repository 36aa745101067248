# Each folder NAME gives a build target test_NAME and CTest tests called NAME or NAME/something.

file(GLOB self_built CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */CMakeLists.txt)
list(TRANSFORM self_built REPLACE "/.*" "")

add_custom_target(scriplus_tests)
include(${PROJECT_SOURCE_DIR}/cmake/doctest_programs.cmake)
include(${PROJECT_SOURCE_DIR}/cmake/python_tests.cmake)

# Programs that the compiler must reject with a given message.
add_custom_target(test_compile_fail)
file(GLOB sources CONFIGURE_DEPENDS compile_fail/*.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_test(NAME compile_fail/${name} COMMAND ${CMAKE_COMMAND}
    "-DCOMPILER=${CMAKE_CXX_COMPILER}" "-DSOURCE=${source}" "-DOPTIONS=${scriplus_constexpr_limit}"
    "-DINCLUDES=$<TARGET_PROPERTY:scriplus_program,INTERFACE_INCLUDE_DIRECTORIES>"
    -P ${PROJECT_SOURCE_DIR}/cmake/expect_compile_failure.cmake)
endforeach()

foreach(folder IN LISTS self_built)
  add_subdirectory(${folder})
endforeach()
