#pragma once

#include <map>

#include "render/recorder.hpp"
#include "upload/memory_keeper.hpp"

namespace ferry::vk {

/// Translates the host's command list into a recorder's command buffer.
class ListEncoder {
public:
    ListEncoder(const Context& context, MemoryKeeper& keeper, Recorder& recorder)
        : context_(context),
          fn_(context.fn),
          keeper_(keeper),
          recorder_(recorder),
          hazards_(recorder.hazards),
          commands_(recorder.commands.handle()) {}

    void encode(const ferry_plugin_command* list, uint32_t count);

private:
    void declare(const ferry_plugin_work& work, const ferry_plugin_work* previous);
    void declare(const ferry_plugin_binding& bound, const ferry_plugin_slot& slot);
    void declare_buffer(const ferry_plugin_binding& bound, Access access = Access::Read);
    /// `rest` is the list from the command after the pass's first.
    void begin_pass(const ferry_plugin_pass& pass, const ferry_plugin_command* rest);
    /// For a driver that ignores the offset: copies an indirect draw's indices to the start of a VkBuffer.
    void rebase_indices(const ferry_plugin_work& work);
    void bind_shared_state(const ferry_plugin_work& work);
    void bind_draw_state(const ferry_plugin_work& work);
    void draw(const ferry_plugin_work& work);
    void dispatch(const ferry_plugin_work& work);
    void copy(const ferry_plugin_copy& copy);
    void generate_mips(Texture& texture);

    const Context& context_;
    const Functions& fn_;
    MemoryKeeper& keeper_;
    Recorder& recorder_;
    HazardTracker& hazards_;
    VkCommandBuffer commands_;
    const ferry_plugin_work* bound_ = nullptr;                ///< The last draw of this pass, whose state is still set.
    std::map<const ferry_plugin_binding*, VkBuffer> rebased_; ///< The copies that this pass reads its indices from.
};

/// The far corner of a mip, for a blit.
VkOffset3D corner(VkExtent3D extent);

} // namespace ferry::vk
