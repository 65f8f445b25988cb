# The `ferry` command.

find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(TBB REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(STB REQUIRED IMPORTED_TARGET stb)

# This is glue around heavy headers. More optimisation doubles the time to compile it and gains nothing.
add_compile_options($<$<CONFIG:Release>:-O1>)

add_library(ferry-cli-files STATIC
    files/bmp.cpp
    files/image.cpp
    files/input_file.cpp
    files/signatures.cpp
    files/text.cpp
    files/texture_load.cpp
    files/tga.cpp
    files/uri.cpp)
target_include_directories(ferry-cli-files PUBLIC .)
target_link_libraries(ferry-cli-files PUBLIC ferry::ferry ferry::assets fmt::fmt PRIVATE PkgConfig::STB)

add_subdirectory(viewer)

add_executable(ferry-cli
    backend_choice.cpp
    backend_overrides.cpp
    backend_probe.cpp
    command.cpp
    conform_command.cpp
    info_command.cpp
    main.cpp
    upload/file_walk.cpp
    upload/parallel.cpp
    upload/round_trip.cpp
    upload/stored_mips.cpp
    upload_command.cpp
    view_command.cpp)
target_include_directories(ferry-cli PRIVATE ../src) # For module/adapter_order.hpp.
target_link_libraries(ferry-cli PRIVATE
    ferry::ferry ferry-cli-files ferry-viewer ferry-child-process ferry-conformance ferry-sim-control
    CLI11::CLI11 nlohmann_json::nlohmann_json TBB::tbb Threads::Threads)
if(FERRY_SANITIZE MATCHES thread)
    set_source_files_properties(upload/parallel.cpp PROPERTIES
        COMPILE_OPTIONS -fno-sanitize=thread SKIP_UNITY_BUILD_INCLUSION ON)
endif()

file(RELATIVE_PATH libraries "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}")
set_target_properties(ferry-cli PROPERTIES OUTPUT_NAME ferry INSTALL_RPATH "$ORIGIN/${libraries}")
if(FERRY_INSTALL)
    install(TARGETS ferry-cli)
endif()
