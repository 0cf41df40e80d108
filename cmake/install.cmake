# Installs the headers, the libraries, and the files by which CMake and pkg-config find them. Those hold relative paths
# only, so the installed folder can be moved.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_destination "${CMAKE_INSTALL_LIBDIR}/cmake/stpg")
set(runtime_destination "${CMAKE_INSTALL_LIBDIR}")
if(WIN32)
  set(runtime_destination "${CMAKE_INSTALL_BINDIR}")
endif()

configure_package_config_file(cmake/stpg-config.cmake.in package/stpg-config.cmake
  INSTALL_DESTINATION "${package_destination}"
  PATH_VARS CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR runtime_destination)
write_basic_package_version_file(package/stpg-config-version.cmake COMPATIBILITY SameMajorVersion)

file(RELATIVE_PATH include_from_lib "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
list(JOIN stpg_native_libraries " " native_flags)
configure_file(cmake/stpg.pc.in package/stpg.pc @ONLY)

install(DIRECTORY include/ DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(FILES "${stpg_runtime_dir}/${stpg_shared}" DESTINATION "${runtime_destination}")
install(FILES "${stpg_library_dir}/${stpg_link}" "${stpg_library_dir}/${stpg_static}"
  DESTINATION "${CMAKE_INSTALL_LIBDIR}")
install(FILES
  "${PROJECT_BINARY_DIR}/package/stpg-config.cmake"
  "${PROJECT_BINARY_DIR}/package/stpg-config-version.cmake"
  "${PROJECT_BINARY_DIR}/stpg-targets.cmake"
  DESTINATION "${package_destination}")
install(FILES "${PROJECT_BINARY_DIR}/package/stpg.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
install(FILES package.xml bindings/csharp/Stpg.cs bindings/csharp/StpgLoader.cs
  DESTINATION "${CMAKE_INSTALL_DATADIR}/stpg")
install(FILES LICENSE DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/libstpg" RENAME copyright)
