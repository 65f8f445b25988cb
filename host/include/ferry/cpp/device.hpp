// Backends, factories and devices. Part of <ferry/ferry.hpp>.
#pragma once

#include <ferry/device.h>
#include <ferry/fence.h>
#include <ferry/render.h>
#include <ferry/stream.h>

#include <ferry/cpp/core.hpp>

namespace ferry {

inline std::vector<ferry_backend_info> list_backends() {
    return detail::list<ferry_backend_info>(ferry_list_backends);
}

inline ferry_backend_info query_backend(const char* backend, const char* path = nullptr) {
    return detail::output<ferry_backend_info>(ferry_query_backend, backend, path);
}

inline std::vector<ferry_adapter_info> list_adapters(const char* backend = nullptr, const char* path = nullptr) {
    return detail::list<ferry_adapter_info>(ferry_list_adapters, backend, path);
}

inline ferry_unload_report free_unused_modules() {
    return detail::output<ferry_unload_report>(ferry_free_unused_modules);
}

inline void keep_modules_loaded(bool keep) noexcept {
    ferry_keep_modules_loaded(keep ? 1U : 0U);
}

inline ferry_format_info query_format(ferry_format format, ferry_device device = {}) {
    return detail::output<ferry_format_info>(ferry_query_format, device, format);
}

class Factory : public detail::Owner<ferry_factory, ferry_factory_destroy> {
public:
    Factory() = default;
    explicit Factory(ferry_factory adopted) noexcept : Owner({}, adopted) {}
    static Factory create(ferry_factory_desc desc = {}) {
        desc = detail::sized(desc);
        return Factory(detail::output<ferry_factory>(ferry_factory_create, &desc));
    }

    ferry_backend_info backend() const {
        return detail::output<ferry_backend_info>(ferry_factory_get_backend, handle());
    }
    ferry_config config() const { return detail::output<ferry_config>(ferry_factory_get_config, handle()); }
    void set_config(ferry_config settings) const {
        settings = detail::sized(settings);
        const detail::Nested features(settings.features, settings.feature_count);
        check(ferry_factory_set_config(handle(), &settings));
    }
    void load_global() const { check(ferry_factory_load_global(handle())); }
    void apply_global() const { check(ferry_factory_apply_global(handle())); }
};

class Device : public detail::Owner<ferry_device, ferry_device_destroy> {
public:
    Device() = default;
    explicit Device(ferry_device adopted) noexcept : Owner({}, adopted) {}
    static Device create(ferry_device_desc desc = {}) {
        desc = detail::sized(desc);
        return Device(detail::output<ferry_device>(ferry_device_create, &desc));
    }

    ferry_device_info info() const { return detail::output<ferry_device_info>(ferry_device_get_info, handle()); }
    ferry_adapter_info adapter() const {
        return detail::output<ferry_adapter_info>(ferry_device_get_adapter, handle());
    }
    ferry_backend_info backend() const {
        return detail::output<ferry_backend_info>(ferry_device_get_backend, handle());
    }
    ferry_config config() const { return detail::output<ferry_config>(ferry_device_get_config, handle()); }
    ferry_counters counters() const { return detail::output<ferry_counters>(ferry_device_get_counters, handle()); }
    std::vector<ferry_heap_info> heaps() const {
        return detail::list<ferry_heap_info>(ferry_device_list_heaps, handle());
    }
    void trim() const { check(ferry_device_trim(handle())); }
    void lose(const char* reason) const { check(ferry_device_lose(handle(), reason)); }

    ferry_fence flush() const { return detail::output<ferry_fence>(ferry_device_flush, handle()); }
    bool poll(ferry_fence fence) const { return detail::succeeded(ferry_fence_poll(handle(), fence), FERRY_TIMEOUT); }
    bool wait(ferry_fence fence, std::uint64_t timeout_ns = FERRY_FOREVER) const {
        return detail::succeeded(ferry_fence_wait(handle(), fence, timeout_ns), FERRY_TIMEOUT);
    }
    bool wait_idle(std::uint64_t timeout_ns = FERRY_FOREVER) const {
        return detail::succeeded(ferry_device_wait_idle(handle(), timeout_ns), FERRY_TIMEOUT);
    }

    ferry_fence copy(ferry_copy_desc desc) const {
        desc = detail::sized(desc);
        const detail::Nested source(desc.src_region);
        const detail::Nested destination(desc.dst_region);
        return detail::output<ferry_fence>(ferry_copy, handle(), &desc);
    }

    ferry_stream enqueue_stream(ferry_stream_desc desc) const {
        desc = detail::sized(desc);
        const detail::Nested region(desc.region);
        return detail::output<ferry_stream>(ferry_stream_enqueue, handle(), &desc);
    }
    void set_stream_priority(ferry_stream stream, std::int32_t priority) const {
        check(ferry_stream_set_priority(handle(), stream, priority));
    }
    void cancel_stream(ferry_stream stream) const { check(ferry_stream_cancel(handle(), stream)); }
    void set_stream_budget(std::uint64_t bytes) const { check(ferry_stream_set_budget(handle(), bytes)); }

    std::vector<std::byte> save_pipeline_cache() const {
        std::vector<std::byte> cache;
        for (;;) { // Another thread may add a pipeline between the two calls.
            std::uint64_t size = 0;
            check(ferry_pipeline_cache_save(handle(), nullptr, &size));
            cache.resize(size);
            const ferry_result result = ferry_pipeline_cache_save(handle(), cache.data(), &size);
            if (size > cache.size()) continue;
            check(result);
            cache.resize(size);
            return cache;
        }
    }
    void load_pipeline_cache(std::span<const std::byte> cache) const {
        check(ferry_pipeline_cache_load(handle(), cache.data(), cache.size()));
    }
};

} // namespace ferry
