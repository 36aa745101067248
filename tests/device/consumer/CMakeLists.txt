# A user's project with a kernel. With nvcc its program is CUDA, and otherwise C++.

cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES CXX)

if(CHECKOUT)
  add_subdirectory(${CHECKOUT} scriplus)
else()
  find_package(scriplus REQUIRED)
endif()
if(CMAKE_CUDA_COMPILER)
  set(CMAKE_CUDA_ARCHITECTURES 90)
  enable_language(CUDA)
else()
  set_source_files_properties(mine.cu PROPERTIES LANGUAGE CXX)
endif()

scriplus_add_kernel(wave_kernel HEADER wave.hpp SYSTEM wave)
add_executable(mine mine.cu)
target_link_libraries(mine PRIVATE wave_kernel)
