# Runs code that may crash or hang, such as an unknown plugin, in a child process.
add_library(ferry-child-process STATIC child_process.cpp)
target_include_directories(ferry-child-process PUBLIC .)
