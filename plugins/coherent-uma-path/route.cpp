// For unified memory with coherent caches: a buffer is ordinary memory, which the CPU writes and reads where it lies.
#include "policy/route.hpp"

namespace ferry::vk {
namespace {

Verdict judge(const Architecture& architecture) {
    if (architecture.cache_coherent_uma) {
        return {80, "memory is unified with coherent caches, so buffers are written and read in place, with no submit"};
    }
    if (architecture.has_write_back_memory) return {1, "it works, but the coherent cached memory is not device-local"};
    return {0, "it needs memory that is host-visible, coherent and cached, and the adapter has none"};
}

Placement place(Purpose purpose, const Architecture& /*architecture*/) {
    if (purpose == Purpose::Texture) return {.wishes = {{kLocal}, {}}};
    return {.wishes = {{kLocal | kWriteBack}, {kWriteBack}}, .writes_in_place = true, .reads_in_place = true};
}

constexpr Route kRoute{.name = "coherent-uma-path",
                       .description = "Writes and reads buffers in place in cached memory, and imports host memory",
                       .judge = judge,
                       .place = place,
                       .imports_buffers = true};

} // namespace
} // namespace ferry::vk

const ferry_plugin* ferry_plugin_entry() {
    return ferry::vk::plugin_for(ferry::vk::kRoute);
}
