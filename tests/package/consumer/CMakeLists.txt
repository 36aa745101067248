# A user's project, which gets scriplus in one of three ways.

cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES CXX)

if(CHECKOUT)
  add_subdirectory(${CHECKOUT} scriplus)
elseif(REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(scriplus GIT_REPOSITORY ${REPOSITORY} GIT_TAG release)
  FetchContent_MakeAvailable(scriplus)
else()
  find_package(scriplus 0.1 REQUIRED)
endif()

if(TARGET ringdown OR TARGET scriplus_tests OR TARGET scriplus_benchmarks)
  message(FATAL_ERROR "scriplus must not add its own programs to a user's project")
endif()

get_target_property(missing scriplus::app SCRIPLUS_MISSING)
if(missing OR NOT COMMAND scriplus_compile_once)
  message(FATAL_ERROR "scriplus::app must be ready in a project of C++ alone, but lacks ${missing}")
endif()

add_executable(consumer consumer.cpp)
target_link_libraries(consumer PRIVATE scriplus::scriplus)
