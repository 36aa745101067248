set(kernels model_kernel assorted_kernel sourced_kernel einstein_kernel kerr_kernel areal_kernel)
scriplus_add_kernel(model_kernel HEADER scriplus/systems/model/equations.hpp SYSTEM
  "scriplus::model::driven_equations(scriplus::Minkowski{}, scriplus::Hyperboloidal{})")
scriplus_add_kernel(assorted_kernel HEADER systems.hpp SYSTEM "systems::assorted()"
                    PARAMETERS n=1.5 "\"k\\ */=010" INNER_RADIUS 2.5)
scriplus_add_kernel(sourced_kernel HEADER systems.hpp SYSTEM "systems::sourced()")
scriplus_add_kernel(einstein_kernel HEADER ringdown/gauges.hpp LINK ringdown_library
                    SYSTEM "*ringdown::settling_gauge().system" INNER_RADIUS 1.8)
scriplus_add_kernel(kerr_kernel HEADER ringdown/gauges.hpp LINK ringdown_library
                    SYSTEM "*ringdown::kerr_gauge().system" INNER_RADIUS 1.8)
scriplus_add_kernel(areal_kernel HEADER areal.hpp LINK ringdown_library
                    SYSTEM "areal(*ringdown::settling_gauge().system)" INNER_RADIUS 1.8)

add_executable(test_device kernels.cpp)
set_target_properties(test_device PROPERTIES SCRIPLUS_OPTIMISATION -O0)
target_include_directories(test_device PRIVATE ..)
target_link_libraries(test_device PRIVATE scriplus_test_main ${kernels} ringdown_library)
add_dependencies(scriplus_tests test_device)
add_test(NAME device COMMAND test_device --test-suite-exclude=gpu)

include(${PROJECT_SOURCE_DIR}/cmake/cuda.cmake)
if(scriplus_nvcc)
  list(TRANSFORM kernels APPEND _header OUTPUT_VARIABLE headers)
  add_custom_command(OUTPUT gpu.o DEPENDS gpu.cu ${headers} DEPFILE gpu.d VERBATIM
    COMMAND ${scriplus_nvcc} -Xcompiler=-fPIC -MD -MF gpu.d -c ${CMAKE_CURRENT_SOURCE_DIR}/gpu.cu
            -o ${CMAKE_CURRENT_BINARY_DIR}/gpu.o)
  add_library(scriplus_gpu STATIC ${CMAKE_CURRENT_BINARY_DIR}/gpu.o)
  set_target_properties(scriplus_gpu PROPERTIES LINKER_LANGUAGE CXX)
  target_include_directories(scriplus_gpu INTERFACE ..)
  target_compile_definitions(scriplus_gpu INTERFACE SCRIPLUS_HAS_CUDA)
  target_link_libraries(scriplus_gpu PUBLIC ${kernels} CUDA::cudart_static)
  target_link_libraries(test_device PRIVATE scriplus_gpu)
  add_test(NAME device/gpu COMMAND test_device --test-suite=gpu)
  set_tests_properties(device/gpu PROPERTIES SKIP_RETURN_CODE 77)

  add_custom_target(gpu_registers DEPENDS ${headers} VERBATIM
    COMMAND ${scriplus_nvcc} -Xptxas -v -cubin ${CMAKE_CURRENT_SOURCE_DIR}/registers.cu)
endif()

if(TARGET host_kokkos)
  add_dependencies(test_device host_kokkos host_differences)
endif()
set(modules headers kokkos)
if(SCRIPLUS_INSTALL)
  list(APPEND modules long_consumers)
endif()
foreach(name IN LISTS modules)
  add_test(NAME device/${name} COMMAND ${SCRIPLUS_PYTHON} -B -m unittest --verbose test_${name})
  set_property(TEST device/${name} PROPERTY ENVIRONMENT ${environment} OMP_NUM_THREADS=1
    "PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}:${PROJECT_SOURCE_DIR}/tests/package"
    "SCRIPLUS_NVCC=$<$<BOOL:${scriplus_nvcc}>:${CUDAToolkit_NVCC_EXECUTABLE}>")
  if(name MATCHES "^long_")
    set_tests_properties(device/${name} PROPERTIES LABELS long TIMEOUT 7200)
  endif()
endforeach()
