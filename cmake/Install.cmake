# The CMake package, the pkg-config files and the .deb. Each target's own install rule is beside it.

include(CMakePackageConfigHelpers)

set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/ferry")
set(generated "${PROJECT_BINARY_DIR}/package")

install(EXPORT ferry-targets NAMESPACE ferry:: DESTINATION "${package_folder}")
write_basic_package_version_file("${generated}/ferry-config-version.cmake" COMPATIBILITY SameMajorVersion)
install(FILES
    "${CMAKE_CURRENT_LIST_DIR}/ferry-config.cmake"
    "${generated}/ferry-config-version.cmake"
    "${CMAKE_CURRENT_LIST_DIR}/FerryPlugin.cmake"
    "${CMAKE_CURRENT_LIST_DIR}/ferry-plugin.map"
    DESTINATION "${package_folder}")

# Every path in ferry.pc starts from the file's own folder, so that the tree can be moved.
set(pc_folder "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig")
cmake_path(RELATIVE_PATH CMAKE_INSTALL_PREFIX BASE_DIRECTORY "${pc_folder}" OUTPUT_VARIABLE FERRY_PC_PREFIX)
cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_INCLUDEDIR BASE_DIRECTORY "${pc_folder}" OUTPUT_VARIABLE FERRY_PC_INCLUDEDIR)
configure_file("${CMAKE_CURRENT_LIST_DIR}/ferry.pc.in" "${generated}/ferry.pc" @ONLY)
install(FILES "${generated}/ferry.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
if(FERRY_BUILD_ASSETS)
    configure_file("${CMAKE_CURRENT_LIST_DIR}/ferry-assets.pc.in" "${generated}/ferry-assets.pc" @ONLY)
    install(FILES "${generated}/ferry-assets.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endif()

if(PROJECT_IS_TOP_LEVEL)
    set(CPACK_GENERATOR DEB)
    set(CPACK_PACKAGE_CONTACT "The Ferry project" CACHE STRING "The Maintainer field of the .deb")
    set(CPACK_PACKAGE_DIRECTORY "${PROJECT_BINARY_DIR}")
    set(CPACK_STRIP_FILES ON)
    set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
    set(CPACK_DEBIAN_PACKAGE_SECTION libs)
    set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "The libraries, their headers and backends, the ferry command and gpu-sim.")
    set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
    set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
    set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
    # What is opened at run time, which dpkg-shlibdeps cannot see.
    set(CPACK_DEBIAN_PACKAGE_DEPENDS libvulkan1)
    set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "mesa-vulkan-drivers | vulkan-icd")
    set(CPACK_DEBIAN_PACKAGE_SUGGESTS vulkan-validationlayers)
    include(CPack)
endif()
