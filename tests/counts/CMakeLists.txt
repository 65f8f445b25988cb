# The figures that carry over from a software driver to hardware, pinned for the benchmark's own workloads.
find_package(Python3 REQUIRED COMPONENTS Interpreter)

ferry_add_test_program(count-tests SOURCES heap_allocation_test.cpp route_test.cpp workload_count_test.cpp
                       LIBRARIES ferry-trials ferry-sim-control)
ferry_add_test(counts COMMAND count-tests)
ferry_add_test(bench/targets COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/bench_report_test.py $<TARGET_FILE:ferry-bench>)
