# scriplus_add_kernel, in a checkout and in an installed copy; see docs/device.md.

# The emitter and the tables, which all kernels of a project share. They are compiled from `source`.
function(_scriplus_add_device_library source)
  file(CONFIGURE OUTPUT ${source} CONTENT "#include <scriplus/device_instance.hpp>\n")
  add_library(scriplus_device STATIC EXCLUDE_FROM_ALL ${source})
  set_target_properties(scriplus_device PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_link_libraries(scriplus_device PRIVATE scriplus::scriplus)
  # Device code gets the headers, and none of the flags that tracing needs.
  target_include_directories(scriplus_device INTERFACE
    $<TARGET_PROPERTY:scriplus::scriplus,INTERFACE_INCLUDE_DIRECTORIES>)
  target_compile_features(scriplus_device INTERFACE cxx_std_17)
  # Without optimisation, the search for an order of Einstein's equations takes a minute.
  target_compile_options(scriplus_device PRIVATE
    $<$<AND:$<OR:$<CONFIG:>,$<CONFIG:Debug>>,$<CXX_COMPILER_ID:GNU,Clang,AppleClang>>:-O1>)
endfunction()

# scriplus_add_kernel(NAME HEADER file SYSTEM expression
#                     [PARAMETERS name=value ...] [INNER_RADIUS radius] [LINK target ...])
# A target that links NAME can include NAME.hpp, which holds the struct NAME.
function(scriplus_add_kernel name)
  cmake_parse_arguments(PARSE_ARGV 1 given "" "HEADER;SYSTEM;INNER_RADIUS" "PARAMETERS;LINK")
  set(problem "scriplus_add_kernel(${name})")
  if(NOT name MATCHES "^[A-Za-z][A-Za-z0-9_]*$")
    message(FATAL_ERROR "${problem}: the name is that of a C++ struct; use letters, digits and _")
  endif()
  if(DEFINED given_UNPARSED_ARGUMENTS OR DEFINED given_KEYWORDS_MISSING_VALUES
     OR NOT DEFINED given_HEADER OR NOT DEFINED given_SYSTEM)
    message(FATAL_ERROR "${problem}: give HEADER file and SYSTEM \"expression\", and optionally "
                        "PARAMETERS name=value ..., INNER_RADIUS radius and LINK target ...")
  endif()

  set(number "[-+]?([0-9]+\\.?[0-9]*|\\.[0-9]+)([eE][-+]?[0-9]+)?")
  set(settings "")
  foreach(parameter IN LISTS given_PARAMETERS)
    if(NOT parameter MATCHES "^(.+)=(${number})$")
      message(FATAL_ERROR "${problem}: '${parameter}' in PARAMETERS must be name=number")
    endif()
    set(value ${CMAKE_MATCH_2})
    string(HEX "${CMAKE_MATCH_1}" bytes)  # so that any name stays text
    string(REGEX REPLACE ".." "\\\\x\\0" bytes ${bytes})
    _scriplus_double(value)
    string(APPEND settings "  settings.parameters[\"${bytes}\"] = ${value};\n")
  endforeach()
  if(DEFINED given_INNER_RADIUS)
    if(NOT given_INNER_RADIUS MATCHES "^${number}$")
      message(FATAL_ERROR "${problem}: INNER_RADIUS is '${given_INNER_RADIUS}'; give a number")
    endif()
    _scriplus_double(given_INNER_RADIUS)
    string(APPEND settings "  settings.inner_radius = ${given_INNER_RADIUS};\n")
  endif()

  set(folder ${CMAKE_BINARY_DIR}/scriplus_kernels)
  if(NOT TARGET scriplus_device)
    _scriplus_add_device_library(${folder}/device.cpp)
  endif()
  set(declaration "#include <scriplus/device/recipe.hpp>
namespace scriplus::detail { Recipe recipe_of_${name}(); }")
  file(CONFIGURE OUTPUT ${folder}/${name}_recipe.cpp @ONLY CONTENT [[
#include "@given_HEADER@"
#include <scriplus/equations/system.hpp>
@declaration@

static const scriplus::System* scriplus_traced() { return new scriplus::System(@given_SYSTEM@); }

scriplus::detail::Recipe scriplus::detail::recipe_of_@name@() {
  host::Settings settings;
@settings@  return {std::shared_ptr<const System>(scriplus_traced()), settings};
}
]])
  file(CONFIGURE OUTPUT ${folder}/${name}_emitter.cpp @ONLY CONTENT [[
@declaration@

int main(int, char** argv) {
  return scriplus::detail::write_kernel(scriplus::detail::recipe_of_@name@, "@name@", argv[1]);
}
]])

  add_library(${name}_recipe STATIC EXCLUDE_FROM_ALL ${folder}/${name}_recipe.cpp)
  set_target_properties(${name}_recipe PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${name}_recipe PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${name}_recipe PUBLIC scriplus_device PRIVATE scriplus::scriplus ${given_LINK})
  # It runs for milliseconds, and an optimiser would try to trace the system itself.
  set_source_files_properties(${folder}/${name}_recipe.cpp PROPERTIES COMPILE_OPTIONS
    $<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-O0>)

  add_executable(${name}_emitter EXCLUDE_FROM_ALL ${folder}/${name}_emitter.cpp)
  target_link_libraries(${name}_emitter PRIVATE ${name}_recipe)
  add_custom_command(OUTPUT ${folder}/${name}.hpp COMMAND ${name}_emitter ${folder}/${name}.hpp
                     DEPENDS ${name}_emitter COMMENT "Emitting ${name}.hpp" VERBATIM)
  add_custom_target(${name}_header DEPENDS ${folder}/${name}.hpp)

  add_library(${name} INTERFACE)
  target_include_directories(${name} INTERFACE ${folder})
  target_link_libraries(${name} INTERFACE ${name}_recipe)
  add_dependencies(${name} ${name}_header)
endfunction()

# Makes the number in a variable a literal of type double. As an integer, 010 would be 8.
macro(_scriplus_double variable)
  if(NOT ${variable} MATCHES "[.eE]")
    string(APPEND ${variable} ".")
  endif()
endmacro()
