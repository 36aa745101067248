# The headers, and the files that find_package(scriplus) reads.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_directory ${CMAKE_INSTALL_DATADIR}/cmake/scriplus)
configure_package_config_file(cmake/scriplusConfig.cmake.in scriplusConfig.cmake
                              INSTALL_DESTINATION ${package_directory})
write_basic_package_version_file(scriplusConfigVersion.cmake
                                 COMPATIBILITY SameMinorVersion ARCH_INDEPENDENT)

install(DIRECTORY include/scriplus DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS scriplus EXPORT scriplusTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT scriplusTargets NAMESPACE scriplus:: DESTINATION ${package_directory})
install(FILES ${PROJECT_BINARY_DIR}/scriplusConfig.cmake
              ${PROJECT_BINARY_DIR}/scriplusConfigVersion.cmake
        DESTINATION ${package_directory})
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR})
