# ferry_add_plugin(<target> [NAME <backend name>] SOURCES <file>...)
#
# Builds <backend name>.so; the name is the target's by default. The module exports ferry_plugin_entry alone, so its
# functions cannot clash with the application's or another plugin's, and no GNU unique symbol keeps it from unloading.
function(ferry_add_plugin target)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" "NAME" "SOURCES")
    if(NOT arg_SOURCES OR arg_UNPARSED_ARGUMENTS)
        message(FATAL_ERROR "Usage: ferry_add_plugin(<target> [NAME <backend name>] SOURCES <file>...)")
    endif()
    if(NOT arg_NAME)
        set(arg_NAME ${target})
    endif()
    set(exports "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/ferry-plugin.map")
    add_library(${target} MODULE ${arg_SOURCES})
    target_link_libraries(${target} PRIVATE ferry::abi)
    target_link_options(${target} PRIVATE "-Wl,--version-script=${exports}" "-Wl,--as-needed")
    # Clang leaves a sanitizer's symbols undefined in a module, for the program to supply.
    if(NOT CMAKE_C_COMPILER_ID MATCHES Clang AND NOT CMAKE_CXX_COMPILER_ID MATCHES Clang)
        target_link_options(${target} PRIVATE "-Wl,--no-undefined")
    endif()
    set_target_properties(${target} PROPERTIES
        PREFIX ""
        OUTPUT_NAME ${arg_NAME}
        C_VISIBILITY_PRESET hidden
        CXX_VISIBILITY_PRESET hidden
        VISIBILITY_INLINES_HIDDEN ON
        LINK_DEPENDS "${exports}")
endfunction()
