cmake_minimum_required(VERSION 3.25)
project(ferry VERSION 1.0.0 LANGUAGES C CXX DESCRIPTION "A rendering backend that gets data onto a GPU without stalls")

option(FERRY_BUILD_TOOLS "Build the ferry command, the conformance runner and gpu-sim" ${PROJECT_IS_TOP_LEVEL})
option(FERRY_BUILD_TESTS "Build the tests and examples (needs the tools)" ${FERRY_BUILD_TOOLS})
option(FERRY_BUILD_BENCH "Build ferry-bench (needs the tools)" ${FERRY_BUILD_TOOLS})
option(FERRY_INSTALL "Add install rules" ${PROJECT_IS_TOP_LEVEL})
option(FERRY_WERROR "Treat compiler warnings as errors" OFF)
set(FERRY_SANITIZE "" CACHE STRING "Value for -fsanitize=, such as address,undefined or thread")

if((FERRY_BUILD_TESTS OR FERRY_BUILD_BENCH) AND NOT FERRY_BUILD_TOOLS)
    message(FATAL_ERROR "FERRY_BUILD_TESTS and FERRY_BUILD_BENCH need FERRY_BUILD_TOOLS")
endif()

include(GNUInstallDirs)
include(cmake/Toolchain.cmake)
include(cmake/FerryPlugin.cmake)
include(cmake/Shaders.cmake)
if(FERRY_BUILD_TESTS)
    enable_testing()
    include(cmake/Testing.cmake)
endif()

add_subdirectory(abi)

if(FERRY_BUILD_TOOLS)
    add_subdirectory(tests/gpu-sim)
    add_subdirectory(host/cli/process)
    add_subdirectory(plugins/example)
endif()

if(FERRY_BUILD_TESTS)
    add_subdirectory(tests/fixtures/modules)
endif()
