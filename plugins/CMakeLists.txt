find_package(Vulkan 1.3.239 REQUIRED)

add_subdirectory(vulkan)

foreach(backend IN LISTS FERRY_BACKENDS)
    ferry_add_plugin(${backend} SOURCES ${backend}/route.cpp)
    target_link_libraries(${backend} PRIVATE ferry-vulkan)
    set_target_properties(${backend} PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${FERRY_PLUGIN_OUTPUT_DIRECTORY}")
    if(FERRY_INSTALL)
        install(TARGETS ${backend} LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/ferry)
    endif()
endforeach()
