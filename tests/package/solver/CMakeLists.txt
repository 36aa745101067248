# A user's solver. The test copies examples/cubic.cpp beside this file.

cmake_minimum_required(VERSION 3.22)
project(solver LANGUAGES CXX)

if(REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(scriplus GIT_REPOSITORY ${REPOSITORY} GIT_TAG release)
  FetchContent_MakeAvailable(scriplus)
else()
  find_package(scriplus REQUIRED)
endif()

add_executable(cubic cubic.cpp)
if(ONCE)
  scriplus_compile_once(layer)
  target_link_libraries(cubic PRIVATE layer)
else()
  target_link_libraries(cubic PRIVATE scriplus::app)
endif()
