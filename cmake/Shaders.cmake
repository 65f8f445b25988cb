include_guard(GLOBAL)

# ferry_embed_shaders(<target> <GLSL file>...)
#
# Compiles each file to SPIR-V for Vulkan 1.2. For cube.vert, the target can then #include "cube.vert.h", which defines
# `static const uint32_t cube_vert[]`. A shader may #include files that lie beside it.
function(ferry_embed_shaders target)
    find_program(FERRY_GLSLANG glslangValidator)
    if(NOT FERRY_GLSLANG)
        message(FATAL_ERROR "${target} needs glslangValidator. Install glslang-tools, or set FERRY_GLSLANG.")
    endif()
    set(folder "${CMAKE_CURRENT_BINARY_DIR}/${target}-shaders")
    file(MAKE_DIRECTORY "${folder}")
    foreach(source IN LISTS ARGN)
        cmake_path(ABSOLUTE_PATH source)
        cmake_path(GET source FILENAME name)
        string(MAKE_C_IDENTIFIER "${name}" array)
        set(words "${folder}/${name}.inc")
        file(CONFIGURE OUTPUT "${folder}/${name}.h" CONTENT
             "#pragma once\n#include <stdint.h>\nstatic const uint32_t ${array}[] = {\n#include \"${name}.inc\"\n};\n")
        add_custom_command(OUTPUT "${words}"
            COMMAND "${FERRY_GLSLANG}" --quiet --target-env vulkan1.2 -x -o "${words}" --depfile "${words}.d" "${source}"
            DEPENDS "${source}"
            DEPFILE "${words}.d"
            COMMENT "Compiling shader ${name}"
            VERBATIM)
        target_sources(${target} PRIVATE "${words}")
    endforeach()
    target_include_directories(${target} PRIVATE "${folder}")
endfunction()
