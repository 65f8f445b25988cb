add_library(ferry-abi INTERFACE)
add_library(ferry::abi ALIAS ferry-abi)
set_target_properties(ferry-abi PROPERTIES EXPORT_NAME abi)
target_include_directories(ferry-abi INTERFACE
    "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>" "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")

if(FERRY_INSTALL)
    install(TARGETS ferry-abi EXPORT ferry-targets)
    install(DIRECTORY ferry DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
endif()
