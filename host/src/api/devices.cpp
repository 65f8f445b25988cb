// factory.h, device.h and fence.h.
#include <ferry/ferry.h>

#include "device/device_request.hpp"
#include "device/global_state.hpp"

using namespace ferry::host;

namespace {

void check_factory_flags(uint32_t flags) {
    check_flags(flags, FERRY_FACTORY_ALLOW_EXISTING | FERRY_FACTORY_ALLOW_INCOMPATIBLE | FERRY_FACTORY_NEVER_SHARE,
                "flags");
    if (has_any(flags, FERRY_FACTORY_ALLOW_INCOMPATIBLE) && !has_any(flags, FERRY_FACTORY_ALLOW_EXISTING))
        invalid("FERRY_FACTORY_ALLOW_INCOMPATIBLE needs FERRY_FACTORY_ALLOW_EXISTING too");
}

} // namespace

ferry_result ferry_factory_create(const ferry_factory_desc* desc, ferry_factory* factory) {
    return guarded([&] {
        ferry_factory& out = output(factory, "factory");
        const ferry_factory_desc given = read_optional_desc(desc);
        check_factory_flags(given.flags);
        const ModuleRef module = choose_module(PluginQuery(given.backend, given.path, given.min_version));
        const std::lock_guard lock(factory_mutex);
        out.id = factories().emplace(module, given.min_version, given.flags);
    });
}

ferry_result ferry_factory_destroy(ferry_factory factory) {
    return guarded([&] {
        const std::lock_guard lock(factory_mutex);
        factories().destroy(factory.id);
    });
}

ferry_result ferry_factory_get_backend(ferry_factory factory, ferry_backend_info* info) {
    return guarded([&] { write_info(info, factories().pin(factory.id)->module->describe()); });
}

ferry_result ferry_factory_get_flags(ferry_factory factory, uint32_t* flags) {
    return guarded([&] {
        uint32_t& out = output(flags, "flags");
        out = factories().pin(factory.id)->flags;
    });
}

ferry_result ferry_factory_set_flags(ferry_factory factory, uint32_t flags) {
    return guarded([&] {
        check_factory_flags(flags);
        factories().pin(factory.id)->flags = flags;
    });
}

ferry_result ferry_factory_set_config(ferry_factory factory, const ferry_config* config) {
    return guarded([&] { factories().pin(factory.id)->set_config(Config(config)); });
}

ferry_result ferry_factory_get_config(ferry_factory factory, ferry_config* config) {
    return guarded([&] { write_info(config, factories().pin(factory.id)->config().view(), "config"); });
}

ferry_result ferry_factory_load_global(ferry_factory factory) {
    return guarded([&] { factories().pin(factory.id)->set_config(GlobalState::instance().config()); });
}

ferry_result ferry_factory_apply_global(ferry_factory factory) {
    return guarded([&] { GlobalState::instance().apply(*factories().pin(factory.id)); });
}

ferry_result ferry_device_create(const ferry_device_desc* desc, ferry_device* device) {
    return guarded([&] {
        ferry_device& out = output(device, "device");
        out = DeviceRequest(desc).create();
    });
}

ferry_result ferry_device_destroy(ferry_device device) {
    return guarded([&] {
        if (device.id != 0) close_handle(device);
    });
}

ferry_result ferry_device_get_info(ferry_device device, ferry_device_info* info) {
    return with_device(device, [&](Device& owner) { write_info(info, owner.info); });
}

ferry_result ferry_device_get_adapter(ferry_device device, ferry_adapter_info* info) {
    return with_device(device, [&](Device& owner) { write_info(info, owner.adapter()); });
}

ferry_result ferry_device_get_backend(ferry_device device, ferry_backend_info* info) {
    return with_device(device, [&](Device& owner) { write_info(info, owner.module->describe()); });
}

ferry_result ferry_device_get_config(ferry_device device, ferry_config* config) {
    return with_device(device, [&](Device& owner) { write_info(config, owner.config.view(), "config"); });
}

ferry_result ferry_device_get_counters(ferry_device device, ferry_counters* counters) {
    return with_device(device, [&](Device& owner) {
        ferry_counters now{FERRY_INIT(ferry_counters)};
        owner.tables.plugin.device_get_counters(owner.native(), &now);
        now.resources = owner.buffers.size() + owner.textures.size();
        now.import_fallbacks = owner.import_fallbacks;
        write_info(counters, now, "counters");
    });
}

ferry_result ferry_device_trim(ferry_device device) {
    return with_device(device, [](Device& owner) {
        owner.list_pool.trim();
        owner.trim_arenas();
        if (owner.tables.upload.trim != nullptr) owner.tables.upload.trim(owner.native());
    });
}

ferry_result ferry_device_lose(ferry_device device, const char* reason) {
    return guarded([&] {
        DeviceCall call(device);
        const std::string text(checked_name(reason, "reason"));
        call.device().tables.plugin.device_lose(call.device().native(),
                                                text.empty() ? "the application gave it up" : text.c_str());
        call.tell_of_loss(device);
    });
}

// This is the library's one cancellation point, where no frame of its own has anything to undo.
ferry_result ferry_fence_wait(ferry_device device, ferry_fence fence, uint64_t timeout_ns) {
    constexpr uint64_t kSliceNs = 1'000'000'000;
    for (uint64_t left = timeout_ns;; left -= left != FERRY_FOREVER ? kSliceNs : 0) {
        if (left != 0) pthread_testcancel();
        const ferry_result result = with_device<Occasion::Frame>(device, [&](Device& owner) {
            return done_or_timeout(owner.wait(owner.resolve(fence), std::min(left, kSliceNs)),
                                   "the fence is not done yet");
        });
        if (result != FERRY_TIMEOUT || left <= kSliceNs) return result;
    }
}

ferry_result ferry_fence_poll(ferry_device device, ferry_fence fence) {
    return ferry_fence_wait(device, fence, 0);
}

ferry_result ferry_fence_join(ferry_device device, const ferry_fence* fences, uint32_t count, ferry_fence* joined) {
    return with_device(device, [&](Device& owner) {
        constexpr uint32_t kMostFences = 1U << 24U;
        check_at_most(count, kMostFences, "count");
        if (fences == nullptr && count != 0) invalid("count is {}, and fences is NULL", count);
        if (joined == nullptr) invalid("the output joined is NULL");
        std::vector<ferry_plugin_fence> resolved;
        resolved.reserve(count + 1);
        resolved.push_back(0); // So that the plugin gets to check even a single fence.
        for (const ferry_fence fence : std::span(fences, count)) resolved.push_back(owner.resolve(fence));
        owner.publish(owner.join(resolved), joined);
    });
}

ferry_result ferry_device_flush(ferry_device device, ferry_fence* fence) {
    return with_fence<Occasion::Frame>(device, fence, [&](Device& owner) {
        ferry_plugin_fence all = 0;
        owner.flush(fence != nullptr ? &all : nullptr);
        return all;
    });
}

ferry_result ferry_device_wait_idle(ferry_device device, uint64_t timeout_ns) {
    return with_device<Occasion::Frame>(device, [&](Device& owner) {
        if (owner.streamer.is_own_thread())
            fail(FERRY_ERROR_INVALID_STATE, "a stream callback cannot wait until its device is idle");
        const Deadline deadline(timeout_ns);
        const std::optional<uint64_t> streams = owner.streamer.pull_all(deadline);
        const auto finish = [&] {
            ferry_plugin_fence all = 0;
            owner.flush(&all, timeout_ns);
            return streams && owner.wait(all, deadline.left());
        };
        // As an upload to an exclusive resource ends, it leaves a barrier on the graphics queue.
        return done_or_timeout(
            finish() && (!owner.serves_engines() || finish()) && owner.streamer.await_callbacks(*streams, deadline),
            "the device is not idle yet");
    });
}
