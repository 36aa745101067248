# Passes if SOURCE does not compile and each "// expect: TEXT" in it shows early in the diagnostic:
# in the first ten lines, or in the ten lines that begin with the first error.

cmake_minimum_required(VERSION 3.22)

file(READ ${SOURCE} unread)
if(NOT unread MATCHES "// expect: ")
  message(FATAL_ERROR "${SOURCE} needs a comment of the form: // expect: TEXT")
endif()

set(ENV{LC_ALL} C)
list(REMOVE_ITEM INCLUDES "" /usr/include)
list(TRANSFORM INCLUDES PREPEND -I)
execute_process(COMMAND ${COMPILER} -std=c++20 -fsyntax-only ${OPTIONS} ${INCLUDES} ${SOURCE}
                RESULT_VARIABLE status OUTPUT_VARIABLE output ERROR_VARIABLE output)
if(status EQUAL 0)
  message(FATAL_ERROR "${SOURCE} compiled, but must not")
endif()

# The compiler quotes source lines, and an expectation must not be met by its own comment.
string(REGEX REPLACE "// expect: [^\n]*" "" diagnostic "${output}")
# clang prints a refusal in pieces.
string(REPLACE "\", \"" "" diagnostic "${diagnostic}")
string(REPEAT "[^\n]*\n?" 10 ten_lines)
string(REGEX MATCH "^${ten_lines}" opening "${diagnostic}")
string(FIND "${diagnostic}" "error:" first_error)
if(first_error EQUAL -1)
  message(FATAL_ERROR "The compiler failed without a diagnostic (${status}): ${output}")
endif()
string(SUBSTRING "${diagnostic}" ${first_error} -1 from_error)
string(REGEX MATCH "^${ten_lines}" from_error "${from_error}")

while(unread MATCHES "// expect: ([^\r\n]*)(.*)")
  set(unread "${CMAKE_MATCH_2}")
  string(STRIP "${CMAKE_MATCH_1}" expected)
  string(FIND "${opening}\n${from_error}" "${expected}" position)
  if(position EQUAL -1)
    message(NOTICE "${output}")
    message(FATAL_ERROR "The first ten lines of the diagnostic lack: ${expected}")
  endif()
endwhile()
