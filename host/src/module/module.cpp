#include "module/module.hpp"

#include <boost/dll/shared_library.hpp>

#include "base/arguments.hpp"
#include "base/log.hpp"
#include "base/parallel.hpp"
#include "base/platform.hpp"
#include "base/text.hpp"

namespace ferry::host {
namespace {

constexpr const char* kEntry = "ferry_plugin_entry";

void log_for_plugin(ferry_host_device* device, ferry_log_level level, const char* message) {
    guarded([&] { device != nullptr ? device->write(level, or_empty(message)) : log(level, or_empty(message)); });
}

constexpr ferry_host kServices{FERRY_INIT(ferry_host), .abi_version = FERRY_ABI_VERSION, .set_error = set_plugin_error,
                               .log = log_for_plugin, .parallel_for = run_in_parallel};

template <typename Table>
Table copy_table(const void* theirs) {
    uint32_t size = 0;
    std::memcpy(&size, theirs, sizeof size);
    Table ours{};
    // A size that ends inside a slot must not give half a pointer.
    std::memcpy(&ours, theirs, std::min(size - size % sizeof(void*), sizeof ours));
    return ours;
}

struct SlotCheck {
    const char* name;
    bool filled;
};

void require_slots(const char* table, std::initializer_list<SlotCheck> slots) {
    for (const SlotCheck& slot : slots) {
        if (!slot.filled)
            fail(FERRY_ERROR_BAD_PLUGIN, "the required slot {} of its {} table is null, or past the table's end",
                 slot.name, table);
    }
}

} // namespace

#define FERRY_SLOT(slot)             \
    SlotCheck {                      \
#slot, table.slot != nullptr \
    }

std::string version_text(uint32_t version) {
    return fmt::format("{}.{}.{}", FERRY_VERSION_MAJOR(version), FERRY_VERSION_MINOR(version),
                       FERRY_VERSION_PATCH(version));
}

bool is_backend_name(std::string_view name) {
    constexpr std::string_view kAllowed = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.";
    return !name.empty() && name.size() < FERRY_NAME_SIZE && name.find_first_not_of(kAllowed) == std::string_view::npos;
}

Module::Module(std::string canonical_path) : path(std::move(canonical_path)) {
    check_library_file(path);
    try {
        library_ = std::make_unique<boost::dll::shared_library>(
            path, boost::dll::load_mode::rtld_now | boost::dll::load_mode::rtld_local);
    } catch (const boost::system::system_error& error) {
        // Boost wraps the loader's message, which is the useful part, in words of its own.
        constexpr std::string_view kMark = "dlerror: ";
        std::string_view reason = error.what();
        if (const size_t at = reason.find(kMark); at != std::string_view::npos) {
            reason = reason.substr(at + kMark.size(), reason.rfind(')') - at - kMark.size());
        }
        const bool no_loader = reason.find("libvulkan") != std::string_view::npos;
        fail(FERRY_ERROR_BAD_PLUGIN, "it cannot be loaded: {}{}", reason,
             no_loader ? "; install libvulkan1 and a Vulkan driver, such as mesa-vulkan-drivers" : "");
    }
}

Module::~Module() {
    if (initialised_ && tables.plugin.deinit != nullptr) tables.plugin.deinit();
}

bool Module::same_library(const Module& other) const {
    return library_->native() == other.library_->native();
}

void Module::start() {
    if (!library_->has(kEntry)) fail(FERRY_ERROR_BAD_PLUGIN, "it has no entry point: {} is not exported", kEntry);
    const ferry_plugin* theirs = library_->get<const ferry_plugin*()>(kEntry)();
    if (theirs == nullptr) fail(FERRY_ERROR_BAD_PLUGIN, "{} returned NULL", kEntry);
    const ferry_plugin& table = tables.plugin = copy_table<ferry_plugin>(theirs);
    if (FERRY_VERSION_MAJOR(table.abi_version) != FERRY_VERSION_MAJOR(FERRY_ABI_VERSION)) {
        fail(FERRY_ERROR_BAD_PLUGIN, "it has ABI version {}, and this host loads major version {}; rebuild it",
             version_text(table.abi_version), FERRY_VERSION_MAJOR(FERRY_ABI_VERSION));
    }
    require_slots("plugin", {FERRY_SLOT(name), FERRY_SLOT(init), FERRY_SLOT(get_interface), FERRY_SLOT(list_adapters),
                             FERRY_SLOT(device_create), FERRY_SLOT(device_destroy), FERRY_SLOT(device_get_info),
                             FERRY_SLOT(device_get_adapter), FERRY_SLOT(device_get_counters), FERRY_SLOT(device_lose),
                             FERRY_SLOT(device_get_loss)});
    name = table.name;
    description_ = or_empty(table.description);
    if (!is_backend_name(name) || name == "auto")
        fail(FERRY_ERROR_BAD_PLUGIN, "\"{}\" cannot be a backend's name", name);

    try {
        check(table.init(&kServices));
    } catch (const Error& error) {
        fail(FERRY_ERROR_BAD_PLUGIN, "its init failed: {}", error.what());
    }
    initialised_ = true;
    read_interfaces();
}

void Module::read_interfaces() {
    const auto fetch = [this]<typename Table>(Table& into, const char* id, uint32_t optional_bit) {
        const void* theirs = tables.plugin.get_interface(id);
        if (theirs == nullptr && optional_bit == 0)
            fail(FERRY_ERROR_BAD_PLUGIN, "it lacks the required interface {}", id);
        if (theirs == nullptr) return false;
        into = copy_table<Table>(theirs);
        interfaces |= optional_bit;
        return true;
    };
    if (auto& table = tables.upload; fetch(table, FERRY_UPLOAD_INTERFACE, 0)) {
        require_slots("upload", {FERRY_SLOT(buffer_create), FERRY_SLOT(buffer_destroy), FERRY_SLOT(buffer_write),
                                 FERRY_SLOT(buffer_map), FERRY_SLOT(buffer_unmap), FERRY_SLOT(reserve),
                                 FERRY_SLOT(query_format), FERRY_SLOT(texture_create), FERRY_SLOT(texture_destroy),
                                 FERRY_SLOT(texture_write), FERRY_SLOT(copy)});
        if (table.buffer_fill != nullptr || table.texture_fill != nullptr)
            require_slots("upload", {FERRY_SLOT(buffer_fill), FERRY_SLOT(texture_fill)});
    }
    if (auto& table = tables.fence; fetch(table, FERRY_FENCE_INTERFACE, 0)) {
        require_slots("fence", {FERRY_SLOT(wait), FERRY_SLOT(flush), FERRY_SLOT(join)});
    }
    if (auto& table = tables.parts; fetch(table, FERRY_PARTS_INTERFACE, FERRY_INTERFACE_PARTS)) {
        require_slots("parts", {FERRY_SLOT(get_fence)});
    }
    if (auto& table = tables.memory; fetch(table, FERRY_MEMORY_INTERFACE, FERRY_INTERFACE_MEMORY)) {
        require_slots("memory", {FERRY_SLOT(list_heaps), FERRY_SLOT(get_placement), FERRY_SLOT(count_warnings)});
    }
    if (auto& table = tables.probe; fetch(table, FERRY_PROBE_INTERFACE, FERRY_INTERFACE_PROBE)) {
        require_slots("probe", {FERRY_SLOT(hold), FERRY_SLOT(fail), FERRY_SLOT(get_state)});
    }
    if (auto& table = tables.render; fetch(table, FERRY_RENDER_INTERFACE, FERRY_INTERFACE_RENDER)) {
        require_slots("render", {FERRY_SLOT(sampler_create), FERRY_SLOT(sampler_destroy), FERRY_SLOT(pipeline_create),
                                 FERRY_SLOT(pipeline_destroy), FERRY_SLOT(submit), FERRY_SLOT(cache_save),
                                 FERRY_SLOT(cache_load)});
    }
    if (auto& table = tables.present; fetch(table, FERRY_PRESENT_INTERFACE, FERRY_INTERFACE_PRESENT)) {
        require_slots("present", {FERRY_SLOT(swapchain_create), FERRY_SLOT(swapchain_destroy), FERRY_SLOT(present)});
    }
    if (auto& table = tables.vulkan; fetch(table, FERRY_VULKAN_INTERFACE, FERRY_INTERFACE_VULKAN)) {
        require_slots("vulkan",
                      {FERRY_SLOT(describe), FERRY_SLOT(list_requirements), FERRY_SLOT(adopt), FERRY_SLOT(get_device),
                       FERRY_SLOT(get_buffer), FERRY_SLOT(get_image), FERRY_SLOT(get_semaphore),
                       FERRY_SLOT(declare_use), FERRY_SLOT(wrap_buffer), FERRY_SLOT(wrap_image)});
        if (table.prepare_submit != nullptr)
            require_slots("vulkan", {FERRY_SLOT(declare_submit), FERRY_SLOT(get_reader_fence)});
    }
}

#undef FERRY_SLOT

ferry_backend_info Module::describe() const {
    ferry_backend_info info{FERRY_INIT(ferry_backend_info), .version = version(), .interfaces = interfaces,
                            .independent_devices = makes_independent_devices()};
    set_text(info.name, name);
    set_text(info.description, description_);
    set_text(info.path, path);
    return info;
}

} // namespace ferry::host
