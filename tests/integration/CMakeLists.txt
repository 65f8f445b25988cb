# libferry and the plugins through their public interface alone. CTest runs each test in a process of its own.
find_package(TBB REQUIRED)
find_package(Vulkan REQUIRED)
include(GoogleTest)

ferry_add_test_program(ferry-integration-tests
    SOURCES
        harness/main.cpp harness/objects.cpp harness/renderer.cpp harness/results.cpp harness/surroundings.cpp
        misuse/arguments.cpp misuse/device_calls.cpp misuse/interop_calls.cpp misuse/misuse_test.cpp
        misuse/render_calls.cpp misuse/upload_calls.cpp model_test.cpp
        backlog_test.cpp engine_test.cpp feature_test.cpp guest_test.cpp memory_test.cpp part_test.cpp shortcut_test.cpp
        batch_test.cpp config_test.cpp descriptor_test.cpp discovery_test.cpp error_test.cpp interop_test.cpp
        loss_test.cpp override_test.cpp route_test.cpp sharing_test.cpp unloading_test.cpp
    LIBRARIES ferry::ferry ferry-model ferry-sim-control TBB::tbb Vulkan::Vulkan ${CMAKE_DL_LIBS})
ferry_embed_shaders(ferry-integration-tests
    shaders/fetch.comp shaders/point.vert shaders/print.comp shaders/store.comp shaders/white.frag)
target_include_directories(ferry-integration-tests PRIVATE . ../fixtures)
target_compile_definitions(ferry-integration-tests PRIVATE
    FERRY_FIXTURE_MODULES="${FERRY_FIXTURE_MODULES}"
    FERRY_PLAIN_PLUGIN="$<TARGET_FILE:faulty-plain>"
    FERRY_HEADER_FOLDER="${PROJECT_SOURCE_DIR}/abi/ferry"
    FERRY_PLUGIN_FOLDER="${FERRY_PLUGIN_OUTPUT_DIRECTORY}")
# As -rdynamic does, for the test of clashing symbols.
set_target_properties(ferry-integration-tests PROPERTIES ENABLE_EXPORTS ON)
add_dependencies(ferry-integration-tests ferry-fixture-modules faulty-plain)

gtest_discover_tests(ferry-integration-tests
    TEST_PREFIX integration. TEST_LIST integration_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
# The user's own overrides must not reach the tests.
set(environment ${FERRY_TEST_ENVIRONMENT} "XDG_CONFIG_HOME=${CMAKE_CURRENT_BINARY_DIR}")
configure_file(properties.cmake.in properties.cmake @ONLY)
set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES "${CMAKE_CURRENT_BINARY_DIR}/properties.cmake")

add_executable(ferry-reload reload.c)
target_link_libraries(ferry-reload PRIVATE ferry::abi ${CMAKE_DL_LIBS})
set_target_properties(ferry-reload PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests")
add_dependencies(ferry-reload ferry-host)
ferry_add_test(integration.reload COMMAND ferry-reload $<TARGET_FILE:ferry-host> 9)
ferry_add_test(integration.reload-200-times COMMAND ferry-reload $<TARGET_FILE:ferry-host> 200 LABELS matrix)

list(TRANSFORM FERRY_BACKENDS REPLACE ".+" "$<TARGET_FILE:\\0>" OUTPUT_VARIABLE plugin_files)
ferry_add_test(integration.linkage
    COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/check-linkage.sh" "${PROJECT_SOURCE_DIR}/abi/ferry" $<TARGET_FILE:ferry-host>
            ${plugin_files} $<TARGET_FILE:fixture-broken-good>)
