// core.h, backend.h, factory.h, device.h, fence.h and format.h
#include "harness/surroundings.hpp"
#include "misuse/arguments.hpp"

namespace ferry::test {
namespace {

const char* backend_name(Arguments& a) {
    static const std::string endless(100'000, 'b');
    return a.value<const char*>("uma-path", {"no-such-backend", "../ferry/uma-path", "{}%n", endless.c_str()});
}

const char* backend_path(Arguments& a) {
    return a.value<const char*>(nullptr, {"/no/such/file.so", "/dev/null"});
}

ferry_device spare_device() {
    const std::string path = fixture("broken/good.so");
    const Factory factory(path);
    const ferry_device_desc desc{FERRY_INIT(ferry_device_desc), .factory = factory};
    ferry_device device{};
    must(ferry_device_create(&desc, &device));
    return device;
}

ferry_device owned_spare_device(Arguments& a) {
    return **a.keep(std::make_shared<Device>(spare_device()));
}

ferry_result create_and_destroy(const ferry_device_desc* desc, ferry_device* device) {
    const ferry_result result = ferry_device_create(desc, device);
    return result == FERRY_OK ? ferry_device_destroy(*device) : result;
}

const ferry_config* any_config(Arguments& a) {
    const ferry_feature* feature = a.sized(ferry_feature{
        .data_size = a.value<std::uint32_t>(8, {UINT32_MAX}), .name = a.required(a.name()), .data = a.data()});
    return a.sized(ferry_config{
        .breadcrumbs = a.u32(0, 3), .feature_count = a.value<std::uint32_t>(1, {UINT32_MAX}), .features = feature});
}

} // namespace

std::vector<Call> device_calls() {
    constexpr Zero optional = Zero::is_allowed;
    constexpr std::uint32_t past_the_formats = FERRY_FORMAT_A1R5G5B5_UNORM + 1;
    return {
        FERRY_CALL(ferry_probe_hold, a.value(owned_spare_device(a), {ferry_device{}}), 0,
                   a.value(ferry_fence{}, {ferry_fence{1}})),
        FERRY_CALL(ferry_probe_fail, owned_spare_device(a), a.u32(FERRY_PROBE_SUBMIT, 5),
                   a.value<std::uint64_t>(1, {0})),
        FERRY_CALL(ferry_probe_get_state, owned_spare_device(a), a.sized<ferry_probe_state>()),
        FERRY_CALL(ferry_set_log, a.u32(FERRY_LOG_OFF, 5), nullptr, nullptr),
        FERRY_CALL(ferry_list_backends, a.sized<ferry_backend_info>({}, optional), a.out(1U)),
        FERRY_CALL(ferry_query_backend, backend_name(a), nullptr, a.sized<ferry_backend_info>()),
        FERRY_CALL(ferry_query_backend, nullptr,
                   a.value<const char*>(FERRY_PLUGIN_FOLDER "/uma-path.so", {"/no/such/file.so", "/dev/null"}),
                   a.sized<ferry_backend_info>()),
        FERRY_CALL(ferry_list_adapters, backend_name(a), backend_path(a), a.sized<ferry_adapter_info>({}, optional),
                   a.out(1U)),
        FERRY_CALL(ferry_free_unused_modules, a.sized<ferry_unload_report>({}, optional)),

        FERRY_CALL(ferry_factory_create,
                   a.sized(ferry_factory_desc{.flags = a.flags(0, 7),
                                              .backend = backend_name(a),
                                              .path = backend_path(a),
                                              .min_version = a.u32(0, version_2)},
                           optional),
                   a.out<ferry_factory>()),
        FERRY_CALL(ferry_factory_destroy, a.factory(optional, true)),
        FERRY_CALL(ferry_factory_get_backend, a.factory(), a.sized<ferry_backend_info>()),
        FERRY_CALL(ferry_factory_set_config, a.factory(), any_config(a)),
        FERRY_CALL(ferry_factory_get_flags, a.factory(), a.out<std::uint32_t>()),
        FERRY_CALL(ferry_factory_set_flags, a.factory(),
                   a.value<std::uint32_t>(0, {FERRY_FACTORY_ALLOW_INCOMPATIBLE, 8})),
        FERRY_CALL(ferry_factory_get_config, a.factory(), a.sized<ferry_config>()),
        FERRY_CALL(ferry_factory_load_global, a.factory()),
        FERRY_CALL(ferry_factory_apply_global, a.factory()),

        {"ferry_device_create",
         [](Arguments& a) {
             static constexpr std::array<std::uint8_t, 16> unknown_uuid{1, 2, 3};
             const ferry_device_desc desc{.adapter = a.u32(0, 1),
                                          .adapter_uuid = a.value<const std::uint8_t*>(nullptr, {unknown_uuid.data()}),
                                          .backend = a.value<const char*>(nullptr, {"discrete-path"}),
                                          .factory = a.factory(optional),
                                          .staging_limit = a.value<std::uint64_t>(0, {1, 64 * kib - 1}),
                                          .shared = a.value<ferry_bool>(0, {1}),
                                          .log_level = a.u32(0, 5)};
             return create_and_destroy(a.sized(desc, optional), a.out<ferry_device>());
         }},
        {"ferry_device_destroy",
         [](Arguments& a) {
             const ferry_device spare = spare_device();
             const ferry_device given = a.device(spare, optional);
             if (given.id != spare.id) must(ferry_device_destroy(spare));
             return ferry_device_destroy(given);
         }},
        FERRY_CALL(ferry_device_get_info, a.device(), a.sized<ferry_device_info>()),
        FERRY_CALL(ferry_device_get_adapter, a.device(), a.sized<ferry_adapter_info>()),
        FERRY_CALL(ferry_device_get_backend, a.device(), a.sized<ferry_backend_info>()),
        FERRY_CALL(ferry_device_get_config, a.device(), a.sized<ferry_config>()),
        FERRY_CALL(ferry_device_get_counters, a.device(), a.sized<ferry_counters>()),
        FERRY_CALL(ferry_device_trim, a.device()),
        FERRY_CALL(ferry_device_lose, a.device(owned_spare_device(a), Zero::is_wrong), nullptr),

        FERRY_CALL(ferry_fence_wait, a.device(), a.fence(), patience),
        FERRY_CALL(ferry_fence_join, a.device(), a.out(a.fence()), a.value<std::uint32_t>(1, {UINT32_MAX}),
                   a.out<ferry_fence>()),
        FERRY_CALL(ferry_fence_poll, a.device(), a.fence()),
        FERRY_CALL(ferry_device_flush, a.device(), nullptr),
        FERRY_CALL(ferry_device_wait_idle, a.device(), FERRY_FOREVER),
        FERRY_CALL(ferry_query_format, a.device(optional), a.u32(1, past_the_formats), a.sized<ferry_format_info>()),
    };
}

} // namespace ferry::test
