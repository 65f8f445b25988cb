# `ferry view`. It draws through <ferry/ferry.hpp> and <ferry/assets.h>, and nothing private.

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
    gltf_resources.cpp
    hud.cpp
    hud_renderer.cpp
    model_loader.cpp
    model_scene.cpp
    model_texture.cpp
    painter.cpp
    render_target.cpp
    residency.cpp
    resident_textures.cpp
    sheet.cpp
    sheet_camera.cpp
    sheet_scene.cpp
    streamed_texture.cpp
    texture_source.cpp
    tile_renderer.cpp
    viewer.cpp
    window.cpp)
set_target_properties(ferry-viewer PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
target_compile_definitions(ferry-viewer PRIVATE GLM_FORCE_DEPTH_ZERO_TO_ONE GLFW_INCLUDE_NONE)
target_link_libraries(ferry-viewer
    PUBLIC ferry::ferry ferry::assets ferry-cli-files glm::glm
    PRIVATE glfw TinyGLTF::TinyGLTF PkgConfig::IMGUI nlohmann_json::nlohmann_json
            Threads::Threads ${CMAKE_DL_LIBS})
ferry_embed_shaders(ferry-viewer
    shaders/cube.vert shaders/cube.frag shaders/hud.vert shaders/hud.frag shaders/model.vert shaders/model.frag
    shaders/tile.vert shaders/tile_blank.frag shaders/tile_2d.frag shaders/tile_2d_array.frag shaders/tile_3d.frag
    shaders/tile_cube.frag shaders/tile_cube_array.frag)
