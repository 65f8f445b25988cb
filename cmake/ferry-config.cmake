# find_package(ferry) gives the library ferry::ferry, the headers alone as ferry::abi, and ferry_add_plugin().
# It also gives ferry::assets, if that library was built.
include("${CMAKE_CURRENT_LIST_DIR}/ferry-targets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/FerryPlugin.cmake")
