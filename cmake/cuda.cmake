# nvcc for the project's own CUDA sources. It is called directly, since enabling CUDA as a language
# would slow down every first configuration.

option(SCRIPLUS_CUDA "Compile the CUDA test and benchmark, if there is an nvcc" ON)
set(SCRIPLUS_CUDA_ARCH sm_90 CACHE STRING "The -arch of the CUDA test and benchmark")

if(SCRIPLUS_CUDA)
  find_package(CUDAToolkit QUIET)
endif()
if(SCRIPLUS_CUDA AND CUDAToolkit_NVCC_EXECUTABLE AND TARGET CUDA::cudart_static)
  set(scriplus_nvcc ${CUDAToolkit_NVCC_EXECUTABLE} -std=c++17 -arch=${SCRIPLUS_CUDA_ARCH}
      -I${PROJECT_SOURCE_DIR}/include -I${CMAKE_BINARY_DIR}/scriplus_kernels)
  if(SCRIPLUS_WERROR)
    list(APPEND scriplus_nvcc --Werror=all-warnings)
  endif()
else()
  message(STATUS "scriplus: without nvcc, the CUDA test and benchmark are left out")
endif()
