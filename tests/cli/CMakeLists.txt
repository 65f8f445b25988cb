# The `ferry` command, run as a user runs it, and presenting to real window systems.

find_package(Python3 3.9 REQUIRED COMPONENTS Interpreter)
find_package(PkgConfig REQUIRED)
pkg_check_modules(WAYLAND_CLIENT REQUIRED IMPORTED_TARGET wayland-client)
pkg_check_modules(WAYLAND_PROTOCOLS REQUIRED wayland-protocols)
pkg_get_variable(wayland_protocols wayland-protocols pkgdatadir)
find_program(FERRY_WAYLAND_SCANNER wayland-scanner REQUIRED)
find_path(FERRY_TEST_MODELS glTF2 PATHS /usr/share/assimp/models DOC "The folder of assimp-testmodels" REQUIRED)

set(xdg_shell "${wayland_protocols}/stable/xdg-shell/xdg-shell.xml")
add_custom_command(OUTPUT xdg-shell.h xdg-shell.c
    COMMAND "${FERRY_WAYLAND_SCANNER}" client-header "${xdg_shell}" xdg-shell.h
    COMMAND "${FERRY_WAYLAND_SCANNER}" private-code "${xdg_shell}" xdg-shell.c
    DEPENDS "${xdg_shell}"
    VERBATIM)
add_executable(wayland-presenter wayland_presenter.c xdg-shell.c xdg-shell.h)
target_include_directories(wayland-presenter SYSTEM PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(wayland-presenter PRIVATE ferry::ferry PkgConfig::WAYLAND_CLIENT)
set_target_properties(wayland-presenter PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests")

function(ferry_add_cli_test name)
    ferry_add_test(cli-${name}
        COMMAND Python3::Interpreter -B "${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py"
        ENVIRONMENT "FERRY=$<TARGET_FILE:ferry-cli>" "FERRY_TEST_MODELS=${FERRY_TEST_MODELS}"
                    "FERRY_FIXTURE_MODULES=${FERRY_FIXTURE_MODULES}"
                    "FERRY_WAYLAND_PRESENTER=$<TARGET_FILE:wayland-presenter>"
        LABELS cli ${ARGN})
endfunction()

foreach(name usage info reports upload user_files view gltf x11 wayland)
    ferry_add_cli_test(${name})
endforeach()
foreach(name real_files same_pixels)
    ferry_add_cli_test(${name} matrix)
endforeach()

ferry_add_cli_test(view_textures)
ferry_add_test_program(ferry-viewer-tests
    SOURCES browse_test.cpp residency_test.cpp LIBRARIES ferry-viewer ferry-sim-control)
target_compile_definitions(ferry-viewer-tests PRIVATE FERRY_SMALL_CARD="${CMAKE_CURRENT_SOURCE_DIR}/small-card.json")
ferry_add_test(cli-browse COMMAND ferry-viewer-tests LABELS cli)
