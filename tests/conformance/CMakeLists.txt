# The conformance runner behind `ferry conform`: the runner proper, the harness that checks are written in, the checks.

find_package(nlohmann_json 3.11 REQUIRED)
find_package(Vulkan REQUIRED)
find_package(X11 REQUIRED)

add_library(ferry-conformance STATIC
    runner/conformance.cpp runner/examiner.cpp runner/isolation.cpp
    runner/json_report.cpp runner/junit_report.cpp runner/text_report.cpp
    harness/application.cpp harness/bytes.cpp harness/canvas.cpp harness/check.cpp harness/expect.cpp harness/gpu.cpp
    harness/engine.cpp harness/steering.cpp harness/texture.cpp harness/window.cpp
    checks/arena.cpp checks/catalogue.cpp checks/devices.cpp checks/drawing.cpp checks/fences.cpp checks/hazards.cpp
    checks/heaps.cpp checks/injection.cpp checks/interop.cpp checks/lending.cpp checks/memory.cpp checks/model.cpp
    checks/module.cpp checks/ordering.cpp checks/parts.cpp checks/presenting.cpp checks/render_errors.cpp
    checks/render_ordering.cpp checks/render_parts.cpp checks/reuse.cpp checks/staging.cpp checks/streams.cpp
    checks/textures.cpp checks/waiting.cpp checks/native_bits.cpp checks/submits.cpp checks/wrapping.cpp
    checks/conversions.cpp checks/files.cpp)
target_include_directories(ferry-conformance PUBLIC .)
target_link_libraries(ferry-conformance PRIVATE
    ferry::ferry ferry-child-process ferry-cli-files ferry-sim-control nlohmann_json::nlohmann_json Vulkan::Headers Threads::Threads
    X11::X11 ${CMAKE_DL_LIBS})
# A run spends its time in the driver and in bytes.cpp, so optimising the rest would only slow the build.
target_compile_options(ferry-conformance PRIVATE -O0)
set_source_files_properties(harness/bytes.cpp PROPERTIES COMPILE_OPTIONS -O2)
# Xlib's macros take common names.
set_source_files_properties(harness/window.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set_target_properties(ferry-conformance PROPERTIES UNITY_BUILD_BATCH_SIZE 21)
ferry_embed_shaders(ferry-conformance
    shaders/affine.comp shaders/flat.frag shaders/gradient.comp shaders/layered.frag shaders/mesh.vert
    shaders/rectangle.vert shaders/textured.frag shaders/tiled.frag shaders/two_targets.frag shaders/uniform.frag)

if(FERRY_BUILD_TESTS)
    add_subdirectory(tests)
endif()
