# The manual's snippets as one program. It is optimised little, and interprets its kernels.
file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/docs/*.md
     ${PROJECT_SOURCE_DIR}/tests/release/programs.md)
add_custom_command(OUTPUT snippets.cpp DEPENDS snippets.py ${pages}
  COMMAND ${SCRIPLUS_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/snippets.py snippets.cpp)
add_executable(test_docs snippets.cpp)
set_source_files_properties(snippets.cpp PROPERTIES COMPILE_OPTIONS
  "-O1;-DSCRIPLUS_INTERPRET;-Wno-unused-variable;-Wno-unused-but-set-variable;-Wno-unused-value;-Wno-unused-const-variable")
target_include_directories(test_docs PRIVATE .)
target_link_libraries(test_docs PRIVATE scriplus_app_library)
add_dependencies(test_docs scriplus_examples)
add_dependencies(scriplus_tests test_docs)

foreach(name manual names long_commands)
  add_test(NAME docs/${name} COMMAND ${SCRIPLUS_PYTHON} -B -m unittest --verbose test_${name})
  set_tests_properties(docs/${name} PROPERTIES ENVIRONMENT
    "${environment};PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR};OMP_NUM_THREADS=1")
endforeach()
set_tests_properties(docs/long_commands PROPERTIES LABELS long)
