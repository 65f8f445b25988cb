// Fails each allocation and each submit of a typical workload in turn.
#include <cstring>

#include "checks/catalogue.hpp"
#include "harness/texture.hpp"

namespace ferry::conformance {
namespace {

constexpr std::uint64_t most_injections = 200;

/// Throws the first error or wrong byte. `fences` receives every fence that was issued before that.
void typical_workload(const Gpu& gpu, std::vector<ferry_fence>& fences) {
    const Bytes mesh = noise(300 * kib, 1);
    const ferry_buffer vertices = gpu.buffer(mesh);
    MirroredTexture texture(gpu, {.width = 32, .height = 32}, 2);
    fences.push_back(texture.created());
    fences.push_back(gpu.flush());

    const ferry_buffer constants = gpu.zeros(256, FERRY_MEMORY_UPLOAD);
    fences.push_back(gpu.write(constants, 0, noise(256, 3)));
    ferry_reservation reservation{};
    void* reserved = nullptr;
    EXPECT_OK(ferry_reservation_create(gpu, 256, 0, &reservation, &reserved));
    std::memcpy(reserved, noise(256, 4).data(), 256);
    EXPECT_OK(ferry_reservation_commit_buffer(gpu, reservation, vertices, 256, nullptr));
    fences.push_back(gpu.copy(constants, vertices));
    const ferry_buffer result = gpu.zeros(mesh.size(), FERRY_MEMORY_READBACK);
    fences.push_back(gpu.copy(vertices, result));
    gpu.destroy(constants);

    if ((gpu.subject().interfaces & FERRY_INTERFACE_RENDER) != 0) {
        const ferry_region row = texture.region({.width = 32});
        const ferry_copy_desc copy{FERRY_INIT(ferry_copy_desc), .src_buffer = vertices, .dst_texture = texture.handle(),
                                   .dst_region = &row};
        ferry_commands commands{};
        EXPECT_OK(ferry_commands_begin(gpu, "frame", &commands));
        EXPECT_OK(ferry_cmd_copy(gpu, commands, &copy));
        EXPECT_OK(ferry_commands_submit(gpu, commands, &fences.emplace_back()));
        texture.assume({.width = 32}, slice(noise(256, 3), 0, 128));
    }

    gpu.wait(fences.back());
    Bytes wanted = mesh;
    overwrite(wanted, 0, noise(256, 3));
    overwrite(wanted, 256, noise(256, 4));
    gpu.expect_holds(result, wanted, "a buffer whose fence is done");
    texture.verify("a texture");
}

/// Runs the workload, and returns the result of the call that ended it. Only `allowed` may end it early.
ferry_result run_under_failure(const Gpu& gpu, ferry_result allowed, const std::string& what) {
    std::vector<ferry_fence> fences;
    ferry_result ending = FERRY_OK;
    try {
        typical_workload(gpu, fences);
    } catch (const Failure& failure) {
        if (failure.result != allowed) {
            throw Failure(cat("with ", what, ", ", ferry_result_name(allowed), " or: ", failure.expected),
                          failure.what());
        }
        ending = failure.result;
    }
    for (const ferry_fence fence : fences) {
        expect(ferry_fence_wait(gpu, fence, gpu.subject().patience_ns()) != FERRY_TIMEOUT,
               "with " + what + ", every fence ends", "one did not");
    }
    return ending;
}

void survives_failed_allocations(Trial& trial) {
    // One failure may be absorbed by another heap; from the nth on, none can be.
    for (const ferry_probe_failure failure : {FERRY_PROBE_ALLOCATION, FERRY_PROBE_ALLOCATIONS_FROM}) {
        for (std::uint64_t nth = 1;; ++nth) {
            expect_at_most(nth, most_injections, "allocations in a small workload");
            const Gpu gpu(trial);
            gpu.steering().fail(failure, nth);
            const std::string what =
                cat("allocation ", nth, failure == FERRY_PROBE_ALLOCATION ? "" : " and all later", " failing");
            const ferry_result ending = run_under_failure(gpu, FERRY_ERROR_OUT_OF_MEMORY, what);
            if (gpu.steering().state().failures == 0) {
                expect_result(ending, FERRY_OK, "the workload with nothing failing");
                break;
            }
            gpu.steering().fail(FERRY_PROBE_NOTHING);
            expect_result(run_under_failure(gpu, FERRY_ERROR_OUT_OF_MEMORY, "memory back after " + what), FERRY_OK,
                          "the workload after " + what);
        }
    }
}

void reports_failed_submits(Trial& trial) {
    for (std::uint64_t nth = 1;; ++nth) {
        expect_at_most(nth, most_injections, "submits in a small workload");
        const Gpu gpu(trial, {.without_validation = true});
        gpu.steering().fail(FERRY_PROBE_SUBMIT, nth);
        const std::string what = cat("submit ", nth, " failing");
        const ferry_result ending = run_under_failure(gpu, FERRY_ERROR_SUBMIT_FAILED, what);
        if (gpu.steering().state().failures == 0) {
            expect_result(ending, FERRY_OK, "the workload with nothing failing");
            expect_at_least(nth, 2, "the first submit that the workload does not reach");
            return;
        }
        expect_result(ending, FERRY_ERROR_SUBMIT_FAILED, "the workload with " + what);
        expect_equal(gpu.loss().calls, 1, "loss callbacks with " + what);
    }
}

} // namespace

Checks injection_checks() {
    return {
        {"upload/allocation-failures", "A5", "a failed allocation is an error or absorbed, and the device works on",
         survives_failed_allocations, needs_steering},
        {"upload/submit-failures", "U4", "a failed submit is an error, and every fence ends", reports_failed_submits,
         needs_steering},
    };
}

} // namespace ferry::conformance
