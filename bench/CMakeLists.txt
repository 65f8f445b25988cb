find_package(benchmark REQUIRED)
find_package(spdlog REQUIRED)
find_package(TBB REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(PLACEBO IMPORTED_TARGET libplacebo)

# The tests pin the counts of these same trials.
add_library(ferry-trials STATIC ferry_trials.cpp frame_trials.cpp hole_trials.cpp payload.cpp streaming_trials.cpp)
target_include_directories(ferry-trials PUBLIC .)
target_link_libraries(ferry-trials PUBLIC ferry::ferry PRIVATE ferry-sim-control TBB::tbb Threads::Threads)

add_executable(ferry-bench file_trials.cpp main.cpp placebo_trials.cpp plain_trials.cpp report.cpp targets.cpp worker.cpp)
target_link_libraries(ferry-bench PRIVATE
    ferry-trials ferry-vulkan ferry::assets ferry-codec-libraries benchmark::benchmark spdlog::spdlog TBB::tbb)
if(PLACEBO_FOUND)
    target_link_libraries(ferry-bench PRIVATE PkgConfig::PLACEBO)
    target_compile_definitions(ferry-bench PRIVATE FERRY_BENCH_PLACEBO)
endif()
