# Tests also start programs that have no sanitizer runtime, such as Python, so this library must need none.
add_library(ferry-keep-drivers MODULE keep_drivers.c)
target_link_libraries(ferry-keep-drivers PRIVATE ${CMAKE_DL_LIBS})
target_compile_options(ferry-keep-drivers PRIVATE -fno-sanitize=all)
target_link_options(ferry-keep-drivers PRIVATE -fno-sanitize=all)
set_target_properties(ferry-keep-drivers PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests")
