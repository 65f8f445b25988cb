# The drivers and the validation layer that tests run on, and the function that declares a test program.

find_package(GTest REQUIRED)

find_file(FERRY_LAVAPIPE_ICD NAMES lvp_icd.${CMAKE_SYSTEM_PROCESSOR}.json lvp_icd.json
          PATHS /usr/share/vulkan/icd.d)
find_file(FERRY_SWIFTSHADER_ICD vk_swiftshader_icd.json PATHS /usr/lib/chromium)
# Chromium's copy is the current layer; Debian 12's own misses hazards between submits.
find_file(FERRY_VALIDATION_LIBRARY libVkLayer_khronos_validation.so PATHS /usr/lib/chromium NO_DEFAULT_PATH)
foreach(needed FERRY_LAVAPIPE_ICD FERRY_SWIFTSHADER_ICD FERRY_VALIDATION_LIBRARY)
    if(NOT ${needed})
        message(FATAL_ERROR "The tests need ${needed}. Install mesa-vulkan-drivers and chromium-common, "
                            "set the variable, or configure with -DFERRY_BUILD_TESTS=OFF.")
    endif()
endforeach()

set(FERRY_TEST_LAYER_DIRECTORY "${PROJECT_BINARY_DIR}/test-layers")
configure_file("${CMAKE_CURRENT_LIST_DIR}/validation-layer.json.in" "${FERRY_TEST_LAYER_DIRECTORY}/validation.json" @ONLY)

set(FERRY_TEST_ENVIRONMENT
    "VK_ICD_FILENAMES=${FERRY_LAVAPIPE_ICD}"
    "VK_LAYER_PATH=${FERRY_TEST_LAYER_DIRECTORY}"
    "VK_KHRONOS_VALIDATION_VALIDATE_SYNC=true"
    "NODEVICE_SELECT=1")
if(FERRY_SANITIZE)
    list(APPEND FERRY_TEST_ENVIRONMENT
        "LD_PRELOAD=${PROJECT_BINARY_DIR}/tests/libferry-keep-drivers.so"
        "ASAN_OPTIONS=verify_asan_link_order=0"
        "TSAN_OPTIONS=halt_on_error=1:suppressions=${PROJECT_SOURCE_DIR}/tests/sanitizers/threads.supp"
        "UBSAN_OPTIONS=print_stacktrace=1")
endif()

# ferry_add_test(NAME COMMAND ... [ENVIRONMENT ...] [LABELS ...] [TIMEOUT seconds])
# Runs on lavapipe with the validation layer within reach. Anything the layer prints fails the test.
function(ferry_add_test name)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" "TIMEOUT" "COMMAND;ENVIRONMENT;LABELS")
    if(NOT arg_TIMEOUT)
        set(arg_TIMEOUT 300)
    endif()
    add_test(NAME ${name} COMMAND ${arg_COMMAND})
    set_tests_properties(${name} PROPERTIES
        ENVIRONMENT "${FERRY_TEST_ENVIRONMENT};${arg_ENVIRONMENT}"
        LABELS "${arg_LABELS}"
        TIMEOUT ${arg_TIMEOUT}
        FAIL_REGULAR_EXPRESSION "Validation (Error|Warning)")
endfunction()

# ferry_add_test_program(NAME SOURCES ... [LIBRARIES ...])
# A GoogleTest program in <build>/tests. It is built without optimisation, which halves the time to compile it.
function(ferry_add_test_program name)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
    add_executable(${name} ${arg_SOURCES})
    target_link_libraries(${name} PRIVATE GTest::gtest_main Threads::Threads ${arg_LIBRARIES})
    target_compile_options(${name} PRIVATE -O0)
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests")
endfunction()
