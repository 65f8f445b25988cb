# Conformance of every backend on every driver and profile, and tests of the runner itself.

find_package(Python3 REQUIRED COMPONENTS Interpreter)

set(profiles "${PROJECT_SOURCE_DIR}/tests/gpu-sim/profiles")
file(GLOB profile_files CONFIGURE_DEPENDS "${profiles}/*.json")
set(without_large --filter "!*-large")

# ferry_add_conformance(NAME BACKEND [MAY_REFUSE] [ARGUMENTS ...] [options of ferry_add_test])
# A run that could not validate fails, and so does a refusal unless it is allowed.
function(ferry_add_conformance name backend)
    cmake_parse_arguments(PARSE_ARGV 2 arg "MAY_REFUSE" "" "ARGUMENTS;LABELS;ENVIRONMENT")
    set(test conform.${backend}.${name})
    ferry_add_test(${test} COMMAND ferry-cli conform ${backend} ${arg_ARGUMENTS}
                   LABELS ${arg_LABELS} ENVIRONMENT ${arg_ENVIRONMENT})
    set_property(TEST ${test} APPEND PROPERTY FAIL_REGULAR_EXPRESSION "validation off" "does not use Vulkan" "watches a Vulkan driver")
    if(NOT arg_MAY_REFUSE)
        set_property(TEST ${test} APPEND PROPERTY FAIL_REGULAR_EXPRESSION "refuses this adapter")
    endif()
endfunction()

# Sanitizer runs leave out the label `matrix`. These two give them the staged and the non-coherent route.
set(always_run discrete-path.discrete-small-bar uma-path.mali)
# The adapters that have no memory for the backend's route.
set(refused coherent-uma-path.mali)

foreach(backend discrete-path uma-path coherent-uma-path)
    ferry_add_conformance(lavapipe ${backend} ARGUMENTS ${without_large})
    ferry_add_conformance(swiftshader ${backend} ARGUMENTS ${without_large} LABELS matrix
                          ENVIRONMENT "VK_ICD_FILENAMES=${FERRY_SWIFTSHADER_ICD}")
    foreach(file IN LISTS profile_files)
        cmake_path(GET file STEM profile)
        set(options)
        if(${backend}.${profile} IN_LIST refused)
            list(APPEND options MAY_REFUSE)
        endif()
        if(NOT ${backend}.${profile} IN_LIST always_run)
            list(APPEND options LABELS matrix)
        endif()
        ferry_add_conformance(${profile} ${backend} ARGUMENTS --simulate ${profile} ${without_large} ${options})
    endforeach()
endforeach()

# The checks that move gigabytes run where a heap is small.
ferry_add_conformance(large discrete-path ARGUMENTS --simulate discrete-small-bar --filter "*-large" LABELS matrix)
ferry_add_conformance(large uma-path ARGUMENTS --simulate apu-carve-out --filter upload/spill-large LABELS matrix)

# No built-in profile has a transfer queue that copies whole mips only.
file(READ "${profiles}/apu-carve-out.json" whole_mips)
string(JSON whole_mips SET "${whole_mips}" queues 2 granularity "[0, 0, 0]")
file(CONFIGURE OUTPUT whole-mips.json CONTENT "${whole_mips}")
ferry_add_conformance(whole-mips discrete-path LABELS matrix ARGUMENTS
    --simulate "${CMAKE_CURRENT_BINARY_DIR}/whole-mips.json"
    --filter "upload/granularity,upload/patch,upload/split,upload/formats,upload/texture-*,upload/model")

# On every built-in profile uma-path finds write-combined memory to write in. Here it has to flush cached memory.
set(cached_only "${PROJECT_SOURCE_DIR}/tests/fixtures/profiles/cached-only.json")
ferry_add_conformance(cached-only uma-path LABELS matrix ARGUMENTS --simulate "${cached_only}" ${without_large})

# A phone with Vulkan 1.1, which can upload and not draw.
ferry_add_conformance(vulkan-1.1 coherent-uma-path LABELS matrix ARGUMENTS
    --simulate "${PROJECT_SOURCE_DIR}/tests/fixtures/reports/38845.json" ${without_large})

ferry_add_test(conform.example COMMAND ferry-cli conform $<TARGET_FILE:example-plugin> ${without_large})

ferry_add_test(conform.runner.mutations-apply
    COMMAND Python3::Interpreter -B "${PROJECT_SOURCE_DIR}/tests/mutation/mutate.py" --list)

foreach(suite Display Faults Reports)
    string(TOLOWER ${suite} name)
    ferry_add_test(conform.runner.${name}
        COMMAND Python3::Interpreter "${CMAKE_CURRENT_SOURCE_DIR}/test_runner.py" ${suite}
        ENVIRONMENT "FERRY=$<TARGET_FILE:ferry-cli>" "FERRY_EXAMPLE=$<TARGET_FILE:example-plugin>"
                    "FERRY_CACHED_ONLY=${cached_only}" "FERRY_FAULTY=${PROJECT_BINARY_DIR}/tests/faulty")
endforeach()
