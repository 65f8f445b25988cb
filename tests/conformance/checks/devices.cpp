// Configuration, independence and loss.
#include <algorithm>

#include "checks/catalogue.hpp"
#include "harness/texture.hpp"

namespace ferry::conformance {
namespace {

void expect_working(const Gpu& gpu, const std::string& what) {
    gpu.expect_holds(gpu.snapshot(gpu.buffer(noise(kib, 7)), kib), noise(kib, 7), "a copy on " + what);
}

/// Skips the check if the backend refuses the configuration, as it may.
void require_config(Trial& trial, const ferry_config& config) {
    ferry_device device{};
    const ferry_result result = create_device(trial.subject, config, {FERRY_INIT(ferry_device_desc)}, nullptr, device);
    if (result == FERRY_ERROR_UNSUPPORTED) throw Skip(ferry_last_error());
    expect_result(result, FERRY_OK, "creating a device with a setting");
    EXPECT_OK(ferry_device_destroy(device));
}

void reflects_its_making(Trial& trial) {
    const Gpu gpu(trial, {.staging_limit = 3 * mib});
    const ferry_device_info info = gpu.info();
    expect_equal(info.staging_limit, 3 * mib, "the staging limit");
    expect_at_least(info.max_texture_size_2d, 4096, "the largest 2D texture");
    expect_at_least(info.max_buffer_size, 64 * mib, "the largest buffer");
    for (const std::uint32_t alignment : {info.uniform_alignment, info.storage_alignment}) {
        expect(alignment != 0 && (alignment & (alignment - 1)) == 0, "alignments are powers of two", cat(alignment));
    }
    ferry_config config{FERRY_INIT(ferry_config)};
    EXPECT_OK(ferry_device_get_config(gpu, &config));
    expect_equal(config.validation != 0, trial.subject.validation, "validation");
    ferry_adapter_info adapter{FERRY_INIT(ferry_adapter_info)};
    EXPECT_OK(ferry_device_get_adapter(gpu, &adapter));
    const ferry_adapter_info& listed = trial.subject.adapter;
    expect_bytes({adapter.uuid, adapter.uuid + 16}, {listed.uuid, listed.uuid + 16}, "the adapter's UUID");
    expect_equal(adapter.uma, listed.uma, "uma, against the list of adapters");

    gpu.buffer(noise(mib, 1));
    const ferry_counters counters = gpu.counters();
    expect_equal(counters.bytes_staged + counters.bytes_in_place, mib, "bytes counted for a 1 MiB upload");
    expect_at_least(counters.memory_bytes, mib, "bytes of memory");
}

void refuses_unknown_features(Trial& trial) {
    const ferry_feature feature{FERRY_INIT(ferry_feature), .name = "no-such-feature"};
    const ferry_config config{FERRY_INIT(ferry_config), .feature_count = 1, .features = &feature};
    ferry_device device{};
    const ferry_result result = create_device(trial.subject, config, {FERRY_INIT(ferry_device_desc)}, nullptr, device);
    if (result == FERRY_OK) ferry_device_destroy(device);
    expect_error(result, FERRY_ERROR_UNSUPPORTED, feature.name, "a device with an unknown feature");
}

void names_reach_the_driver(Trial& trial) {
    const ferry_config config{FERRY_INIT(ferry_config), .debug_names = 1};
    require_config(trial, config);
    const Gpu gpu(trial, {.config = config});
    const ferry_texture_desc desc{FERRY_INIT(ferry_texture_desc), .width = 4, .name = "100% \"brick\" {wall}"};
    ferry_texture texture{};
    EXPECT_OK(ferry_texture_create(gpu, &desc, &texture, nullptr));
    std::string names;
    for (const std::string& name : gpu.simulator().object_names()) names += name + "; ";
    expect_mentions(names, desc.name, "the driver's list of names");
}

void devices_are_independent(Trial& trial) {
    const Gpu lost(trial);
    const Gpu other(trial);
    expect(lost.info().identity != other.info().identity, "two devices", "the same one twice");
    const ferry_buffer foreign = lost.buffer(noise(kib, 1));
    const ferry_buffer copy = other.snapshot(other.buffer(noise(kib, 2)), kib);
    std::uint8_t byte = 0;
    expect_result(ferry_buffer_read(other, foreign, 0, &byte, 1), FERRY_ERROR_INVALID_HANDLE,
                  "reading another device's buffer");
    EXPECT_OK(ferry_device_lose(lost, "on purpose"));
    other.expect_holds(copy, noise(kib, 2), "work that was pending when another device was lost");
    expect_working(other, "the other device");
    expect_equal(other.loss().calls, 0, "loss callbacks of the other device");
}

void loss_refuses_work(Trial& trial) {
    {
        const Gpu gpu(trial);
        const ferry_buffer buffer = gpu.buffer(noise(kib, 1));
        const MirroredTexture texture(gpu, {.width = 8, .height = 8}, 1);
        EXPECT_OK(ferry_device_lose(gpu, "on purpose"));
        const Bytes data = noise(256, 2);
        const ferry_copy_desc copy{FERRY_INIT(ferry_copy_desc), .src_buffer = buffer, .dst_buffer = buffer,
                                   .dst_offset = 512, .size = 16};
        expect_result(ferry_buffer_write(gpu, buffer, 0, data.data(), data.size(), 0, nullptr), FERRY_ERROR_DEVICE_LOST,
                      "a write on a lost device");
        expect_result(ferry_copy(gpu, &copy, nullptr), FERRY_ERROR_DEVICE_LOST, "a copy on a lost device");
        expect_equal(gpu.loss().calls, 1, "loss callbacks");
        expect_mentions(gpu.loss().reason, "on purpose", "the reason for the loss");
        gpu.destroy(buffer);
        texture.destroy();
    }
    expect_working(Gpu(trial), "a new device");
}

/// Two threads wait for eight held uploads when `lose` strikes.
void lose_under_waiters(Trial& trial, const std::function<void(Gpu&)>& lose) {
    Gpu gpu(trial);
    const ferry_buffer source = gpu.zeros(kib);
    gpu.finish();
    gpu.hold();
    for (unsigned index = 1; index <= 8; ++index) MirroredTexture(gpu, {.width = 64, .height = 64}, index);
    const ferry_buffer copy = gpu.snapshot(source, kib);
    const ferry_fence fence = gpu.flush();
    Task waiter(gpu, [&] {
        expect_result(ferry_fence_wait(gpu, fence, FERRY_FOREVER), FERRY_ERROR_DEVICE_LOST, "a wait during the loss");
    });
    Task reader(gpu, [&] {
        std::uint8_t byte = 0;
        expect_result(ferry_buffer_read(gpu, copy, 0, &byte, 1), FERRY_ERROR_DEVICE_LOST, "a read during the loss");
    });
    gpu.expect_waiters(2);
    lose(gpu);
    waiter.join();
    reader.join();
    expect_result(ferry_fence_poll(gpu, fence), FERRY_ERROR_DEVICE_LOST, "polling afterwards");
    expect_equal(gpu.loss().calls, 1, "loss callbacks");
    if (trial.subject.backend.independent_devices != 0) expect_working(Gpu(trial), "a device made beside the lost one");
}

void driver_loss_wakes_waiters(Trial& trial) {
    lose_under_waiters(trial, [](Gpu& gpu) { gpu.lose_in_driver(); });
}

void requested_loss_wakes_waiters(Trial& trial) {
    lose_under_waiters(trial, [](const Gpu& gpu) { EXPECT_OK(ferry_device_lose(gpu, "on purpose")); });
}

void breadcrumbs_name_the_work(Trial& trial) {
    const ferry_config config{FERRY_INIT(ferry_config), .breadcrumbs = FERRY_BREADCRUMBS_MARKERS};
    require_config(trial, config);
    Gpu gpu(trial, {.config = config});
    const ferry_buffer texels = gpu.buffer(noise(kib, 1));
    const auto upload = [&](const char* name) {
        const ferry_texture_desc desc{FERRY_INIT(ferry_texture_desc), .width = 16, .height = 16, .name = name};
        ferry_copy_desc copy{FERRY_INIT(ferry_copy_desc), .src_buffer = texels};
        EXPECT_OK(ferry_texture_create(gpu, &desc, &copy.dst_texture, nullptr));
        EXPECT_OK(ferry_copy(gpu, &copy, nullptr));
        return gpu.flush();
    };
    gpu.wait(upload("arrived"));
    gpu.hold();
    const ferry_fence fence = upload("in flight");
    upload("behind");
    gpu.lose_in_driver();
    expect_result(ferry_fence_wait(gpu, fence, FERRY_FOREVER), FERRY_ERROR_DEVICE_LOST, "a wait after the loss");
    expect_mentions(gpu.loss().last_finished, "arrived", "the last finished operation");
    expect_mentions(gpu.loss().first_unfinished, "in flight", "the first unfinished operation");
}

} // namespace

Checks device_checks() {
    return {
        {"device/reflection", "D2", "a device reports its adapter, limits, settings and counters", reflects_its_making},
        {"device/unknown-feature", "D2", "an unknown feature is refused by name", refuses_unknown_features},
        {"device/debug-names", "D2", "debug names reach the driver", names_reach_the_driver, needs_simulator},
        {"device/independent", "D3", "losing one device leaves another alone", devices_are_independent,
         needs_two_devices},
        {"device/loss", "D7", "a lost device refuses work, calls back once and can be replaced", loss_refuses_work},
        {"device/driver-loss", "D7", "a loss in the driver wakes every waiter", driver_loss_wakes_waiters,
         needs_steering},
        {"device/requested-loss", "D7", "so does ferry_device_lose", requested_loss_wakes_waiters, needs_steering},
        {"device/breadcrumbs", "D7", "breadcrumbs name the upload in flight", breadcrumbs_name_the_work,
         needs_steering},
    };
}

} // namespace ferry::conformance
