# Builds and runs cmake/consumer against scriplus, by the ROUTE "installed" or "subdirectory".

cmake_minimum_required(VERSION 3.22)

set(work ${BUILD}/consumer_${ROUTE})
file(REMOVE_RECURSE ${work})
if(ROUTE STREQUAL "installed")
  execute_process(COMMAND ${CMAKE_COMMAND} --install ${BUILD} --prefix ${work}/prefix
                  OUTPUT_QUIET COMMAND_ERROR_IS_FATAL ANY)
  list(PREPEND PREFIXES ${work}/prefix)
else()
  set(checkout -DSCRIPLUS_CHECKOUT=${SOURCE})
endif()
execute_process(COMMAND ${CMAKE_COMMAND} -S ${SOURCE}/cmake/consumer -B ${work} ${checkout}
                        -DCMAKE_CXX_COMPILER=${COMPILER} "-DCMAKE_PREFIX_PATH=${PREFIXES}"
                COMMAND_ERROR_IS_FATAL ANY)
execute_process(COMMAND ${CMAKE_COMMAND} --build ${work} COMMAND_ERROR_IS_FATAL ANY)
execute_process(COMMAND ${work}/consumer COMMAND_ERROR_IS_FATAL ANY)
