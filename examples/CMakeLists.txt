# NAME.cpp is a program. NAME/*.cpp is a static library that tests and benchmarks share with it,
# so that a costly kernel is compiled once.

enable_language(C)  # FindHDF5 probes with the C compiler
find_package(HDF5 REQUIRED COMPONENTS C)
find_package(Iconv REQUIRED)
find_package(tomlplusplus 3 REQUIRED)

add_library(scriplus_example_libraries INTERFACE)
scriplus_source_folders(folders)
foreach(name IN LISTS folders)
  file(GLOB sources CONFIGURE_DEPENDS ${name}/*.cpp)
  add_library(${name}_library STATIC ${sources})
  target_link_libraries(${name}_library PUBLIC scriplus_program)
  if(name STREQUAL "support")
    target_link_libraries(support_library PRIVATE HDF5::HDF5 Iconv::Iconv tomlplusplus::tomlplusplus)
  else()
    target_link_libraries(${name}_library PUBLIC $<TARGET_NAME_IF_EXISTS:support_library>)
  endif()
  target_link_libraries(scriplus_example_libraries INTERFACE ${name}_library)
endforeach()

option(SCRIPLUS_MPI "Let the examples run under mpirun, if there is an MPI" ON)
if(SCRIPLUS_MPI)
  find_package(MPI QUIET COMPONENTS C)
endif()
if(MPI_C_FOUND)
  target_link_libraries(support_library PRIVATE MPI::MPI_C)
  target_compile_definitions(support_library PRIVATE SCRIPLUS_HAS_MPI OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
endif()

add_custom_target(scriplus_examples)
file(GLOB programs CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS programs)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE scriplus_program
    $<TARGET_NAME_IF_EXISTS:${name}_library> $<TARGET_NAME_IF_EXISTS:support_library>)
  add_dependencies(scriplus_examples ${name})
endforeach()
