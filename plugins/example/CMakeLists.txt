# Builds by itself against an installed Ferry, or as a part of Ferry's tree.
cmake_minimum_required(VERSION 3.25)
project(ferry-example-plugin LANGUAGES C)

if(NOT TARGET ferry::abi)
    find_package(ferry 1.0 REQUIRED)
endif()
find_package(Threads REQUIRED)

ferry_add_plugin(example-plugin NAME example SOURCES device.c plugin.c probe.c queue.c resources.c transfers.c)
target_compile_features(example-plugin PRIVATE c_std_11)
target_link_libraries(example-plugin PRIVATE Threads::Threads)

# Inside Ferry's tree it stays out of lib/ferry, where "auto" would find it. Its sources are installed, to be copied.
if(NOT PROJECT_IS_TOP_LEVEL)
    set_target_properties(example-plugin PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${ferry_BINARY_DIR}/tests/plugins")
    if(FERRY_INSTALL)
        install(DIRECTORY ./ DESTINATION ${CMAKE_INSTALL_DATADIR}/ferry/example-plugin)
    endif()
endif()
