# The headers, the files that find_package(scriplus) reads, and the archive.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_directory ${CMAKE_INSTALL_DATADIR}/cmake/scriplus)
configure_package_config_file(cmake/scriplusConfig.cmake.in scriplusConfig.cmake
                              INSTALL_DESTINATION ${package_directory})
write_basic_package_version_file(scriplusConfigVersion.cmake
                                 COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)

install(DIRECTORY include/scriplus DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS scriplus EXPORT scriplusTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT scriplusTargets NAMESPACE scriplus:: DESTINATION ${package_directory})
install(FILES ${PROJECT_BINARY_DIR}/scriplusConfig.cmake
              ${PROJECT_BINARY_DIR}/scriplusConfigVersion.cmake cmake/app.cmake cmake/kernel.cmake
        DESTINATION ${package_directory})
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR})

# The target `package` packs all that is installed into one archive.
if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_FILE_NAME
      scriplus-${PROJECT_VERSION}-${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR})
  set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
  set(CPACK_SOURCE_GENERATOR "")  # git archive does that, and leaves builds and results out
  include(CPack)
endif()
