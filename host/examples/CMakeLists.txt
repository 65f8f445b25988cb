find_package(Python3 REQUIRED COMPONENTS Interpreter)
find_package(Vulkan REQUIRED)

foreach(name hello own_vulkan recover)
    add_executable(example-${name} ${name}.c)
    target_link_libraries(example-${name} PRIVATE ferry::ferry)
    set_target_properties(example-${name} PROPERTIES
        OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/examples")
    ferry_add_test(example.${name} COMMAND example-${name} ENVIRONMENT VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation)
endforeach()
target_link_libraries(example-own_vulkan PRIVATE Vulkan::Vulkan Threads::Threads)

add_dependencies(example-own_vulkan ferry-sim-layer)
foreach(profile discrete-small-bar mali)
    ferry_add_test(example.own_vulkan.${profile} COMMAND example-own_vulkan ENVIRONMENT
        "VK_LAYER_PATH=${FERRY_TEST_LAYER_DIRECTORY}:${FERRY_DATA_OUTPUT_DIRECTORY}/layers"
        VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation:VK_LAYER_FERRY_gpu_sim
        FERRY_SIM_REQUIRE_VALIDATION=1
        FERRY_SIM_PROFILE=${profile})
    # Without the simulator, the program would pass on lavapipe.
    set_property(TEST example.own_vulkan.${profile} APPEND PROPERTY FAIL_REGULAR_EXPRESSION "on llvmpipe" "gpu-sim:")
endforeach()

add_executable(example-engine
    engine/allocator.cpp engine/device.cpp engine/main.cpp engine/pipeline.cpp engine/renderer.cpp engine/scene.cpp
    engine/world.cpp)
ferry_embed_shaders(example-engine engine/tile.vert engine/tile.frag)
target_link_libraries(example-engine PRIVATE ferry::ferry Vulkan::Vulkan Threads::Threads)
set_target_properties(example-engine PROPERTIES
    OUTPUT_NAME engine RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/examples")
add_dependencies(example-engine ferry-sim-layer)

# The counters are checked by what must not be printed, because PASS_REGULAR_EXPRESSION would ignore the exit code.
ferry_add_test(example.engine COMMAND example-engine ENVIRONMENT VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation)
set_property(TEST example.engine APPEND PROPERTY FAIL_REGULAR_EXPRESSION "idle frames: [^0]")
foreach(profile discrete-small-bar apu-carve-out intel-integrated mali)
    ferry_add_test(example.engine.${profile} COMMAND example-engine ENVIRONMENT
        "VK_LAYER_PATH=${FERRY_TEST_LAYER_DIRECTORY}:${FERRY_DATA_OUTPUT_DIRECTORY}/layers"
        VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation:VK_LAYER_FERRY_gpu_sim
        FERRY_SIM_REQUIRE_VALIDATION=1
        FERRY_SIM_PROFILE=${profile})
    set_property(TEST example.engine.${profile} APPEND PROPERTY FAIL_REGULAR_EXPRESSION
        "adapter: llvmpipe" "gpu-sim:" "idle frames: [^0]")
endforeach()
set_property(TEST example.engine.discrete-small-bar APPEND PROPERTY FAIL_REGULAR_EXPRESSION "transfer submits: 0")
set_property(TEST example.engine.intel-integrated example.engine.mali APPEND PROPERTY FAIL_REGULAR_EXPRESSION
    "bytes in place: 0")

# The interpreter has no sanitizer runtime, so it cannot load an instrumented libferry.
if(NOT FERRY_SANITIZE)
    ferry_add_test(example.round_trip
        COMMAND Python3::Interpreter "${CMAKE_CURRENT_SOURCE_DIR}/round_trip.py" $<TARGET_FILE:ferry-host>)
endif()
