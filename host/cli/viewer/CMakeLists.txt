# `ferry view`. It draws through <ferry/ferry.hpp> and nothing private.

find_package(glfw3 3.3 REQUIRED)
find_package(glm REQUIRED)
find_package(TinyGLTF REQUIRED)
pkg_check_modules(IMGUI REQUIRED IMPORTED_TARGET imgui)

add_library(ferry-viewer STATIC
    camera.cpp
    cube_scene.cpp
    gltf_accessor.cpp
    gltf_file.cpp
    gltf_material.cpp
    gltf_model.cpp
    hud.cpp
    hud_renderer.cpp
    model_loader.cpp
    model_scene.cpp
    render_target.cpp
    streamed_texture.cpp
    viewer.cpp
    window.cpp)
set_target_properties(ferry-viewer PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
target_compile_definitions(ferry-viewer PRIVATE GLM_FORCE_DEPTH_ZERO_TO_ONE GLFW_INCLUDE_NONE)
target_link_libraries(ferry-viewer
    PUBLIC ferry::ferry
    PRIVATE ferry-cli-files glfw glm::glm TinyGLTF::TinyGLTF PkgConfig::IMGUI nlohmann_json::nlohmann_json
            Threads::Threads ${CMAKE_DL_LIBS})
ferry_embed_shaders(ferry-viewer
    shaders/cube.vert shaders/cube.frag shaders/hud.vert shaders/hud.frag shaders/model.vert shaders/model.frag)
