#include "render/command_list.hpp"

#include <cmath>

#include "device/device.hpp"
#include "upload/checked_copy.hpp"

namespace ferry::host {

void CommandList::start(const char* name) {
    const std::string_view given = checked_name(name);
    name_ = given.empty() ? storage_.keep_text(device_.name_for(Kind::Commands, nullptr)) : storage_.keep_text(given);
    bindings_.emplace(device_, storage_);
    state_ = {FERRY_INIT(ferry_plugin_work)};
}

void CommandList::clear() {
    failure_.reset();
    commands_.clear();
    pass_.reset();
    open_labels_ = 0;
    storage_.clear();
}

const Pass& CommandList::inside_pass() const {
    if (!pass_) fail(FERRY_ERROR_INVALID_STATE, "no pass is open; call ferry_cmd_begin_pass first");
    return *pass_;
}

void CommandList::outside_pass() const {
    if (pass_) fail(FERRY_ERROR_INVALID_STATE, "a pass is open; call ferry_cmd_end_pass first");
}

Buffer& CommandList::hold(ferry_buffer buffer) {
    return *storage_.hold(device_.buffers.pin(buffer.id));
}

void CommandList::set_pipeline(ferry_pipeline pipeline) {
    bindings_->set_pipeline(*storage_.hold(device_.pipelines.pin(pipeline.id)));
}

void CommandList::bind(const ferry_binding& desc) {
    const Buffer* buffer = storage_.hold(device_.buffers.pin_optional(desc.buffer.id));
    const Texture* texture = storage_.hold(device_.textures.pin_optional(desc.texture.id));
    bindings_->bind(desc, buffer, texture, storage_.hold(device_.samplers.pin_optional(desc.sampler.id)));
}

void CommandList::begin_pass(const ferry_pass_desc& desc) {
    outside_pass();
    const ferry_plugin_pass& pass = *pass_.emplace(device_, storage_, desc).for_plugin;
    add(FERRY_COMMAND_BEGIN_PASS, &pass);
    bindings_->recheck();
    set_viewport({0, 0, static_cast<float>(pass.width), static_cast<float>(pass.height)});
    set_scissor({0, 0, pass.width, pass.height});
}

void CommandList::end_pass() {
    inside_pass();
    add(FERRY_COMMAND_END_PASS, nullptr);
    pass_.reset();
}

void CommandList::push_label(const char* label) {
    if (label == nullptr) invalid("label is NULL");
    add(FERRY_COMMAND_PUSH_LABEL, storage_.keep_text(checked_name(label, "label")));
    ++open_labels_;
}

void CommandList::pop_label() {
    if (open_labels_ == 0) fail(FERRY_ERROR_INVALID_STATE, "no label is open");
    add(FERRY_COMMAND_POP_LABEL, nullptr);
    --open_labels_;
}

void CommandList::set_viewport(const std::array<float, 4>& rectangle) {
    inside_pass();
    const auto limit = static_cast<float>(device_.info.max_texture_size_2d);
    const auto within = [limit](float start, float size) {
        return std::abs(size) <= limit && std::abs(start) <= limit && std::abs(start + size) < 2 * limit - 1;
    };
    // A negative height flips y.
    const bool legal = rectangle[2] > 0 && rectangle[3] != 0 && within(rectangle[0], rectangle[2]) &&
                       within(rectangle[1], rectangle[3]);
    if (!legal)
        invalid("the viewport ({}) needs a positive width, a height, and figures within {}", fmt::join(rectangle, ", "),
                limit);
    std::copy(rectangle.begin(), rectangle.end(), state_.viewport);
}

void CommandList::set_scissor(const std::array<uint32_t, 4>& rectangle) {
    const ferry_plugin_pass& pass = *inside_pass().for_plugin;
    if (uint64_t{rectangle[0]} + rectangle[2] > pass.width || uint64_t{rectangle[1]} + rectangle[3] > pass.height) {
        invalid("the scissor ({}) reaches outside the pass ({}x{})", fmt::join(rectangle, ", "), pass.width,
                pass.height);
    }
    std::copy(rectangle.begin(), rectangle.end(), state_.scissor);
}

ferry_plugin_work& CommandList::new_work(const Pass* pass) {
    if (pass == nullptr) outside_pass();
    ferry_plugin_work& work = *storage_.keep(state_);
    bindings_->resolve(work, pass);
    add(pass != nullptr ? FERRY_COMMAND_DRAW : FERRY_COMMAND_DISPATCH, &work);
    return work;
}

void CommandList::set_indirect(ferry_plugin_work& work, ferry_buffer handle, uint64_t offset, uint32_t count,
                               uint64_t record_size) {
    const Buffer& buffer = hold(handle);
    buffer.check_usage(FERRY_USAGE_INDIRECT);
    buffer.check_aligned(offset, sizeof(uint32_t), "offset");
    about([&] { return buffer.label(); }, [&] { check_range(offset, count * record_size, buffer.size); });
    work.indirect = storage_.keep(use_buffer(storage_, buffer, offset, count * record_size));
    work.indirect_count = count;
}

void CommandList::draw(const ferry_draw_indexed_args& counts, bool indexed) {
    ferry_plugin_work& work = new_work(&inside_pass());
    if (indexed) bindings_->resolve_indices(work);
    check_at_most(uint64_t{counts.first_index} + counts.index_count, UINT32_MAX,
                  "the first vertex or index plus their count");
    check_at_most(uint64_t{counts.first_instance} + counts.instance_count, UINT32_MAX,
                  "the first instance plus their count");
    work.count = counts.index_count;
    work.instance_count = counts.instance_count;
    work.first = counts.first_index;
    work.vertex_offset = counts.vertex_offset;
    work.first_instance = counts.first_instance;
    bindings_->check_ranges(work);
}

void CommandList::draw_indirect(ferry_buffer buffer, uint64_t offset, uint32_t count, bool indexed) {
    ferry_plugin_work& work = new_work(&inside_pass());
    if (indexed) bindings_->resolve_indices(work);
    set_indirect(work, buffer, offset, count, indexed ? sizeof(ferry_draw_indexed_args) : sizeof(ferry_draw_args));
}

void CommandList::dispatch(const std::array<uint32_t, 3>& groups) {
    check_at_most(*std::max_element(groups.begin(), groups.end()), device_.info.max_dispatch_groups, "a group count");
    std::copy(groups.begin(), groups.end(), new_work(nullptr).groups);
}

void CommandList::dispatch_indirect(ferry_buffer buffer, uint64_t offset) {
    set_indirect(new_work(nullptr), buffer, offset, 1, sizeof(ferry_dispatch_args));
}

void CommandList::copy(const ferry_copy_desc* desc) {
    outside_pass();
    CheckedCopy checked(device_, desc);
    ferry_plugin_copy& kept = *storage_.keep(checked.for_plugin());
    for (const ferry_region** region : {&kept.src_region, &kept.dst_region}) {
        if (*region != nullptr) *region = storage_.keep(**region);
    }
    for (CheckedCopy::Side* side : {&checked.source, &checked.target}) {
        if (side->region) {
            storage_.use(*side->texture, Subresources::of(side->region->texels), side == &checked.target);
        } else {
            storage_.use(*side->buffer, checked.part_of(*side));
        }
        storage_.hold(std::move(side->buffer));
        storage_.hold(std::move(side->texture));
    }
    add(FERRY_COMMAND_COPY, &kept);
}

void CommandList::generate_mips(ferry_texture handle) {
    outside_pass();
    const Texture& texture = *storage_.hold(device_.textures.pin(handle.id));
    const ferry_format_info& format = device_.format(texture.known_format().id);
    texture.check_source();
    texture.check_target();
    if (texture.format.is_depth() || !has_any(format.usage, FERRY_USAGE_TARGET)) {
        fail(FERRY_ERROR_UNSUPPORTED, "{} is {}, whose mips the GPU cannot generate; upload them", texture.label(),
             format.name);
    }
    if (texture.desc.mips == 1) return;
    storage_.use(texture, {0, 1, 0, texture.desc.layers}, false);
    storage_.use(texture, {1, texture.desc.mips - 1, 0, texture.desc.layers}, true);
    add(FERRY_COMMAND_GENERATE_MIPS,
        storage_.keep(ferry_plugin_binding{FERRY_INIT(ferry_plugin_binding), .texture = texture.native.get()}));
}

ferry_plugin_fence CommandList::submit() {
    outside_pass();
    if (open_labels_ != 0) fail(FERRY_ERROR_INVALID_STATE, "a label is open; call ferry_cmd_pop_label first");
    storage_.prepare_resources(device_);
    ferry_plugin_fence fence = 0;
    check(device_.tables.render.submit(device_.native(), name_, commands_.data(),
                                       static_cast<uint32_t>(commands_.size()), &fence));
    storage_.note_arrivals(fence);
    return fence;
}

} // namespace ferry::host
