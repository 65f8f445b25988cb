add_library(ferry-model STATIC
    model/lifetimes.cpp model/model.cpp model/resident.cpp model/texels.cpp model/transfers.cpp model/worker.cpp)
target_include_directories(ferry-model PUBLIC .)
target_link_libraries(ferry-model PUBLIC ferry::ferry Threads::Threads)

add_executable(ferry-soak main.cpp)
target_link_libraries(ferry-soak PRIVATE ferry-model ferry-sim-control)

ferry_add_test(soak COMMAND ferry-soak --seconds 4)
ferry_add_test(soak.mali COMMAND ferry-soak --seconds 2 --seed 100 --simulate mali LABELS matrix)
ferry_add_test(soak.lavapipe COMMAND ferry-soak --seconds 2 --seed 200 --simulate none LABELS matrix)
