# Ferry as others get it: installed, packaged or fetched. And the promise that its ABI holds.
find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)

ferry_add_test(package.abi LABELS package
    COMMAND Python3::Interpreter "${CMAKE_CURRENT_SOURCE_DIR}/abi_check.py" "${PROJECT_SOURCE_DIR}/abi")
ferry_add_test(package.abi_check_can_fail LABELS package
    COMMAND Python3::Interpreter -B "${CMAKE_CURRENT_SOURCE_DIR}/abi_check_test.py")

ferry_add_test(package.padding LABELS package
    COMMAND Python3::Interpreter "${CMAKE_CURRENT_SOURCE_DIR}/padding_test.py" "${PROJECT_SOURCE_DIR}/abi"
            "${PROJECT_SOURCE_DIR}/host/assets/include" "${PROJECT_SOURCE_DIR}/tests/gpu-sim/include")

# The scenarios build it outside the tree. This target shows it to the compiler's warnings and to clang-tidy.
add_library(ferry-package-application OBJECT application/assets.c application/main.c)
target_link_libraries(ferry-package-application PRIVATE ferry::assets)
set_target_properties(ferry-package-application PROPERTIES UNITY_BUILD OFF) # Each has a main.

# An ordinary program cannot load an instrumented library.
if(NOT FERRY_INSTALL OR FERRY_SANITIZE)
    return()
endif()

foreach(scenario cmake_package pkg_config plain_cmake fetch_content example_plugin viewer no_driver debian_package
                 headers frozen_headers released_plugins)
    ferry_add_test(package.${scenario} LABELS package TIMEOUT 1200
        COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/consume.sh" ${scenario} "${PROJECT_SOURCE_DIR}" "${PROJECT_BINARY_DIR}"
                "${CMAKE_INSTALL_LIBDIR}")
endforeach()
# These compile on every core.
set_tests_properties(package.plain_cmake package.fetch_content package.released_plugins PROPERTIES RUN_SERIAL ON)
# It takes minutes, so `./dev alone` runs it and `./dev test` does not.
set_property(TEST package.plain_cmake APPEND PROPERTY LABELS alone)
set_tests_properties(package.released_plugins PROPERTIES SKIP_RETURN_CODE 77)
