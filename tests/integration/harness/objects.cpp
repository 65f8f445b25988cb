#include "harness/objects.hpp"

namespace ferry::test {
namespace {

template <class Info, class Handle>
Info reflect(ferry_result (*get)(Handle, Info*), Handle handle) {
    Info info{FERRY_INIT(Info)};
    must(get(handle, &info));
    return info;
}

} // namespace

Factory::Factory(const ferry_factory_desc& desc) {
    must(ferry_factory_create(&desc, &handle_));
}

Factory::Factory(const std::string& source, const ferry_config& config, std::uint32_t flags, std::uint32_t min_version)
    : Factory({FERRY_INIT(ferry_factory_desc), .flags = flags, .backend = source[0] == '/' ? nullptr : source.c_str(),
               .path = source[0] == '/' ? source.c_str() : nullptr, .min_version = min_version}) {
    must(ferry_factory_set_config(handle_, &config));
}

ferry_config Factory::config() const {
    return reflect(ferry_factory_get_config, handle_);
}

ferry_backend_info Factory::backend() const {
    return reflect(ferry_factory_get_backend, handle_);
}

ferry_result Factory::try_device() const {
    return test::try_device({FERRY_INIT(ferry_device_desc), .factory = handle_});
}

ferry_result try_device(const ferry_device_desc& desc) {
    ferry_device device{};
    const ferry_result result = ferry_device_create(&desc, &device);
    return result == FERRY_OK ? ferry_device_destroy(device) : result;
}

Device::Device(const ferry_device_desc& desc) {
    must(ferry_device_create(&desc, &handle_));
}

ferry_device_info Device::info() const {
    return reflect(ferry_device_get_info, handle_);
}

ferry_adapter_info Device::adapter() const {
    return reflect(ferry_device_get_adapter, handle_);
}

ferry_backend_info Device::backend() const {
    return reflect(ferry_device_get_backend, handle_);
}

ferry_config Device::config() const {
    return reflect(ferry_device_get_config, handle_);
}

ferry_counters Device::counters() const {
    return reflect(ferry_device_get_counters, handle_);
}

ferry_buffer make_buffer(ferry_device device, const Bytes& data, const char* name, ferry_fence* fence) {
    const ferry_buffer_desc desc{
        FERRY_INIT(ferry_buffer_desc),
        .usage = FERRY_USAGE_VERTEX | FERRY_USAGE_INDEX | FERRY_USAGE_STORAGE | FERRY_USAGE_INDIRECT,
        .size = data.size(), .data = data.data(), .name = name};
    ferry_buffer buffer{};
    must(ferry_buffer_create(device, &desc, &buffer, fence));
    return buffer;
}

ferry_texture make_texture(ferry_device device, std::uint32_t side, const char* name, std::uint32_t usage) {
    const ferry_texture_desc desc{FERRY_INIT(ferry_texture_desc), .usage = usage, .width = side, .height = side,
                                  .name = name};
    ferry_texture texture{};
    must(ferry_texture_create(device, &desc, &texture, nullptr));
    return texture;
}

ferry_shader make_shader(ferry_device device, std::span<const std::uint32_t> code) {
    const ferry_shader_desc desc{FERRY_INIT(ferry_shader_desc), .code = code.data(), .size = code.size_bytes()};
    ferry_shader shader{};
    must(ferry_shader_create(device, &desc, &shader));
    return shader;
}

ferry_pipeline make_compute_pipeline(ferry_device device, std::span<const std::uint32_t> code) {
    const ferry_compute_pipeline_desc desc{FERRY_INIT(ferry_compute_pipeline_desc),
                                           .shader = make_shader(device, code)};
    ferry_pipeline pipeline{};
    must(ferry_compute_pipeline_create(device, &desc, &pipeline));
    return pipeline;
}

testing::AssertionResult holds(ferry_device device, ferry_buffer buffer, const Bytes& expected) {
    Bytes actual(expected.size());
    auto read = gives(ferry_buffer_read(device, buffer, 0, actual.data(), actual.size()), FERRY_OK);
    if (!read || actual == expected) return read;
    return testing::AssertionFailure() << "wrong byte at "
                                       << std::mismatch(actual.begin(), actual.end(), expected.begin()).first -
                                              actual.begin();
}

testing::AssertionResult works(ferry_device device) {
    const Bytes data = noise(1000, device.id);
    const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = data.size(), .data = data.data()};
    ferry_buffer buffer{};
    auto verdict = gives(ferry_buffer_create(device, &desc, &buffer, nullptr), FERRY_OK);
    if (verdict) verdict = holds(device, buffer, data);
    return verdict ? gives(ferry_buffer_destroy(device, buffer), FERRY_OK) : verdict;
}

Witness::~Witness() {
    if (watches_process_) ferry_set_log(FERRY_LOG_OFF, nullptr, nullptr);
}

ferry_device_desc Witness::watch(ferry_device_desc desc, ferry_log_level level) {
    desc.log_level = level;
    desc.log = take_message;
    desc.on_loss = take_loss;
    desc.user = this;
    return desc;
}

void Witness::watch_process(ferry_log_level level) {
    must(ferry_set_log(level, take_message, this));
    watches_process_ = true;
}

std::string Witness::log() const {
    const std::lock_guard guard(lock_);
    return log_;
}

std::vector<Witness::Loss> Witness::losses() const {
    const std::lock_guard guard(lock_);
    return losses_;
}

void Witness::take_message(void* user, ferry_log_level /*level*/, const char* message) {
    auto& self = *static_cast<Witness*>(user);
    const std::lock_guard guard(self.lock_);
    self.log_.append(message).push_back('\n');
}

void Witness::take_loss(void* user, ferry_device /*device*/, const ferry_loss_report* report) {
    auto& self = *static_cast<Witness*>(user);
    const std::lock_guard guard(self.lock_);
    self.losses_.push_back({report->unfinished_count, report->reason, report->last_finished, report->first_unfinished,
                            report->unfinished, report->fault});
}

} // namespace ferry::test
