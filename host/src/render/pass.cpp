#include "render/pass.hpp"

#include <cmath>

#include "device/device.hpp"

namespace ferry::host {

Pass::Pass(Device& device, ListStorage& storage, const ferry_pass_desc& desc)
    : for_plugin(storage.keep(ferry_plugin_pass{FERRY_INIT(ferry_plugin_pass), .color_count = desc.color_count})) {
    const DescArray given(desc.colors, desc.color_count,
                          std::min<uint32_t>(FERRY_MAX_COLOR_TARGETS, device.info.max_color_targets), "colors");
    if (given.size() == 0 && desc.depth == nullptr) invalid("the pass has no attachment");
    const std::span colors = storage.make_array<ferry_plugin_attachment>(given.size());
    for (uint32_t index = 0; index < given.size(); ++index)
        colors[index] = attach(device, storage, given[index], layout.colors[index], false);
    for_plugin->colors = colors.data();
    if (desc.depth != nullptr)
        for_plugin->depth = storage.keep(attach(device, storage, read_desc(desc.depth, "depth"), layout.depth, true));
}

bool Pass::draws_to(const Texture* texture, const Subresources& subresources) const {
    return std::any_of(targets_.begin(), targets_.begin() + target_count_, [&](const Target& target) {
        return target.texture == texture && subresources.overlaps({target.mip, 1, target.layer, 1});
    });
}

void Pass::add_target(ListStorage& storage, const Texture& texture, uint32_t mip, uint32_t layer) {
    texture.check_usage(FERRY_USAGE_TARGET);
    if (mip >= texture.desc.mips || layer >= texture.desc.layers) {
        invalid("{} has {} mips and {} layers, so no mip {} of layer {}", texture.label(), texture.desc.mips,
                texture.desc.layers, mip, layer);
    }
    const uint32_t width = std::max(texture.desc.width >> mip, 1U);
    const uint32_t height = std::max(texture.desc.height >> mip, 1U);
    if (target_count_ == 0) {
        for_plugin->width = width;
        for_plugin->height = height;
        layout.samples = texture.desc.samples;
    }
    if (width != for_plugin->width || height != for_plugin->height) {
        invalid("{} is {}x{}, and the first attachment is {}x{}", texture.label(), width, height, for_plugin->width,
                for_plugin->height);
    }
    const Target target{&texture, mip, layer};
    if (std::find(targets_.begin(), targets_.end(), target) != targets_.end())
        invalid("{} is attached twice", texture.label());
    targets_[target_count_++] = target;
    storage.use(texture, {mip, 1, layer, 1}, true);
}

ferry_plugin_attachment Pass::attach(Device& device, ListStorage& storage, const ferry_attachment& desc,
                                     ferry_format& format, bool depth) {
    const Texture& texture = *storage.hold(device.textures.pin(desc.texture.id));
    const Texture* resolve = storage.hold(device.textures.pin_optional(desc.resolve.id));
    check_at_most(desc.load, FERRY_LOAD_DISCARD, "load");
    check_at_most(desc.store, FERRY_STORE_DISCARD, "store");
    if (std::isnan(desc.clear_depth) || desc.clear_depth < 0 || desc.clear_depth > 1)
        invalid("clear_depth is {}; it runs from 0 to 1", desc.clear_depth);
    if (std::any_of(std::begin(desc.clear_color), std::end(desc.clear_color),
                    [](float value) { return std::isnan(value); })) {
        invalid("clear_color is not a number");
    }
    format = texture.known_format().id;
    if (facts_of(format).is_depth() != depth)
        invalid("{} is {}, not a {} texture", texture.label(), facts_of(format).name, depth ? "depth" : "colour");
    add_target(storage, texture, desc.mip, desc.layer);
    if (texture.desc.samples != layout.samples)
        invalid("{} has {} samples, and the first attachment has {}", texture.label(), texture.desc.samples,
                layout.samples);
    if (resolve != nullptr) {
        if (depth || layout.samples == 1)
            invalid("only a multisampled colour attachment can be resolved, and {} is none", texture.label());
        if (resolve->desc.samples != 1 || resolve->desc.format != format) {
            invalid("to receive a resolve, {} needs one sample and the format {}", resolve->label(),
                    facts_of(format).name);
        }
        add_target(storage, *resolve, 0, 0);
    }
    return {FERRY_INIT(ferry_plugin_attachment), .desc = storage.keep(desc), .texture = texture.native.get(),
            .resolve = resolve != nullptr ? resolve->native.get() : nullptr};
}

} // namespace ferry::host
