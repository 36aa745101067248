# A user's project, which check_consumer.cmake builds.

cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES CXX)

if(SCRIPLUS_CHECKOUT)
  add_subdirectory(${SCRIPLUS_CHECKOUT} scriplus)
else()
  find_package(scriplus 0.1 REQUIRED)
endif()

add_executable(consumer consumer.cpp)
target_link_libraries(consumer PRIVATE scriplus::scriplus)
