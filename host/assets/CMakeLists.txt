find_package(fmt REQUIRED)
foreach(codec_header zstd:zstd.h lz4:lz4frame.h z:zlib.h)
    string(REPLACE ":" ";" codec_header ${codec_header})
    list(POP_FRONT codec_header codec header)
    find_library(FERRY_LIB${codec} ${codec})
    find_path(FERRY_LIB${codec}_HEADERS ${header})
    if(NOT FERRY_LIB${codec} OR NOT FERRY_LIB${codec}_HEADERS)
        message(FATAL_ERROR "libferry-assets needs lib${codec} and ${header}. Install libzstd-dev, liblz4-dev and "
                            "zlib1g-dev, or configure with -DFERRY_BUILD_ASSETS=OFF -DFERRY_BUILD_TOOLS=OFF.")
    endif()
    list(APPEND codec_libraries "${FERRY_LIB${codec}}")
    list(APPEND codec_headers "${FERRY_LIB${codec}_HEADERS}")
endforeach()
# For the programs of this tree that encode. It is not exported, so users of the package need none of the three.
add_library(ferry-codec-libraries INTERFACE)
target_include_directories(ferry-codec-libraries SYSTEM INTERFACE ${codec_headers})
target_link_libraries(ferry-codec-libraries INTERFACE ${codec_libraries})

add_library(ferry-assets SHARED
    src/api.cpp
    src/base/error.cpp
    src/base/source.cpp
    src/codecs/byte_swap.cpp
    src/codecs/codecs.cpp
    src/containers/contents.cpp
    src/containers/dds.cpp
    src/containers/ktx.cpp
    src/containers/ktx1.cpp
    src/containers/ktx2.cpp
    src/formats/direct3d.cpp
    src/formats/encoding.cpp
    src/formats/opengl.cpp
    src/formats/vulkan.cpp
    src/load/load.cpp
    src/load/plan.cpp
)
add_library(ferry::assets ALIAS ferry-assets)
target_include_directories(ferry-assets PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>" PRIVATE src)
target_link_libraries(ferry-assets PUBLIC ferry::ferry
                      PRIVATE "$<BUILD_INTERFACE:ferry-codec-libraries>" "$<BUILD_INTERFACE:fmt::fmt-header-only>")
target_link_options(ferry-assets PRIVATE "-Wl,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/libferry-assets.map")
set_target_properties(ferry-assets PROPERTIES
    EXPORT_NAME assets
    VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}
    INSTALL_RPATH "$ORIGIN" # libferry lies beside it, and a program's own search path does not serve its libraries.
    UNITY_BUILD_BATCH_SIZE 0
    LINK_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/libferry-assets.map")

if(FERRY_INSTALL)
    install(TARGETS ferry-assets EXPORT ferry-targets LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
    install(DIRECTORY include/ferry DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
endif()
