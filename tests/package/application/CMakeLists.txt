# An application outside Ferry's tree. It fetches Ferry if FERRY_GIT_URL is set, and finds it installed otherwise.
cmake_minimum_required(VERSION 3.25)
project(application LANGUAGES C)

if(FERRY_GIT_URL)
    include(FetchContent)
    FetchContent_Declare(ferry GIT_REPOSITORY "${FERRY_GIT_URL}" GIT_TAG main)
    FetchContent_MakeAvailable(ferry)
else()
    find_package(ferry 1.0 REQUIRED)
endif()

add_executable(application main.c)
target_link_libraries(application PRIVATE ferry::ferry)

if(TARGET ferry::assets)
    add_executable(assets assets.c)
    target_link_libraries(assets PRIVATE ferry::assets)
endif()
