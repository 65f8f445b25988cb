# gpu-sim: a Vulkan layer that makes the real driver behave like another adapter.

find_package(Boost REQUIRED)
find_package(Vulkan REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)

set(sim_data_directory "${FERRY_DATA_OUTPUT_DIRECTORY}")
set(sim_manifest "${sim_data_directory}/layers/gpu-sim.json")
set(sim_library "${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/libVkLayer_ferry_gpu_sim.so")
file(RELATIVE_PATH FERRY_SIM_LIBRARY_FROM_MANIFEST "${sim_data_directory}/layers" "${sim_library}")
file(RELATIVE_PATH sim_library_from_program "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}" "${sim_library}")
file(RELATIVE_PATH sim_manifest_from_program "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}" "${sim_manifest}")
configure_file(layer/manifest.json.in "${sim_manifest}" @ONLY)
configure_file(profiles/README.md "${sim_data_directory}/profiles/README.md" COPYONLY)

file(GLOB sim_profiles CONFIGURE_DEPENDS profiles/*.json)
set(sim_builtins "")
foreach(path IN LISTS sim_profiles)
    get_filename_component(name "${path}" NAME_WE)
    configure_file("${path}" "${sim_data_directory}/profiles/${name}.json" COPYONLY)
    file(READ "${path}" text)
    string(APPEND sim_builtins "BuiltinProfile{\"${name}\", R\"json(${text})json\"},\n")
endforeach()
file(CONFIGURE OUTPUT builtin_profiles.inc CONTENT "@sim_builtins@" @ONLY)

include(feature_structures.cmake)
ferry_list_feature_structures(feature_structures.inc)

add_library(ferry-sim-profile STATIC
    control/document.cpp control/profile.cpp control/profile_source.cpp control/reports.cpp)
target_include_directories(ferry-sim-profile PUBLIC control include PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(ferry-sim-profile PRIVATE nlohmann_json::nlohmann_json)

add_library(ferry-sim-layer MODULE
    layer/adapter.cpp
    layer/barriers.cpp
    layer/buffer.cpp
    layer/cache.cpp
    layer/chain.cpp
    layer/commands.cpp
    layer/control_api.cpp
    layer/copies.cpp
    layer/device.cpp
    layer/image.cpp
    layer/imports.cpp
    layer/instance.cpp
    layer/memory.cpp
    layer/objects.cpp
    layer/offer.cpp
    layer/queues.cpp
    layer/read_trap.cpp
    layer/record.cpp
    layer/resources.cpp
    layer/scheduler.cpp
    layer/settings.cpp
    layer/swapchain.cpp
    layer/sync.cpp)
target_link_libraries(ferry-sim-layer PRIVATE ferry-sim-profile Boost::headers Vulkan::Headers Threads::Threads)
target_include_directories(ferry-sim-layer PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
target_compile_definitions(ferry-sim-layer PRIVATE VK_NO_PROTOTYPES)
# Device records outlive the last VkInstance, with which the loader closes the library.
target_link_options(ferry-sim-layer PRIVATE "LINKER:-z,nodelete"
                    "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/layer/exports.map")
set_target_properties(ferry-sim-layer PROPERTIES OUTPUT_NAME VkLayer_ferry_gpu_sim UNITY_BUILD_BATCH_SIZE 0)

add_library(ferry-sim-control STATIC control/activation.cpp control/device.cpp)
target_link_libraries(ferry-sim-control PUBLIC ferry-sim-profile PRIVATE ${CMAKE_DL_LIBS})
target_compile_definitions(ferry-sim-control PRIVATE
    FERRY_SIM_LIBRARY_FROM_PROGRAM="${sim_library_from_program}"
    FERRY_SIM_MANIFEST_FROM_PROGRAM="${sim_manifest_from_program}")
add_dependencies(ferry-sim-control ferry-sim-layer)

if(FERRY_INSTALL)
    install(TARGETS ferry-sim-layer LIBRARY DESTINATION "${CMAKE_INSTALL_LIBDIR}")
    install(FILES "${sim_manifest}" DESTINATION "${CMAKE_INSTALL_DATADIR}/ferry/layers")
    install(DIRECTORY profiles DESTINATION "${CMAKE_INSTALL_DATADIR}/ferry")
    install(FILES include/ferry/gpu_sim.h DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/ferry")
endif()

if(FERRY_BUILD_TESTS)
    ferry_add_test_program(gpu-sim-tests
        SOURCES tests/activation_test.cpp tests/adapter_test.cpp tests/buffer_test.cpp tests/offer_test.cpp
                tests/failure_test.cpp tests/gpu.cpp
                tests/image_test.cpp tests/memory_test.cpp tests/profile_test.cpp tests/queue_test.cpp
                tests/swapchain_test.cpp
        LIBRARIES ferry-sim-control Vulkan::Vulkan ${CMAKE_DL_LIBS})
    target_compile_definitions(gpu-sim-tests PRIVATE FERRY_SIM_LIBRARY_FROM_PROGRAM="${sim_library_from_program}")
    # Only SwiftShader has a surface that needs no display.
    ferry_add_test(gpu-sim-lavapipe COMMAND gpu-sim-tests --gtest_filter=-Swapchain.* LABELS gpu-sim)
    ferry_add_test(gpu-sim-swiftshader COMMAND gpu-sim-tests --gtest_filter=-ProfileFile.* LABELS gpu-sim
                   ENVIRONMENT "VK_ICD_FILENAMES=${FERRY_SWIFTSHADER_ICD}")
endif()
