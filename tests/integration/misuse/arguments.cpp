#include "misuse/arguments.hpp"

#include "harness/surroundings.hpp"

namespace ferry::test {

std::size_t Arguments::spoil(const char* kind, std::size_t variants) {
    variant_counts_.push_back(variants);
    if (variant_counts_.size() - 1 != place_) return nowhere;
    mischief_ = "place " + std::to_string(place_) + ", " + kind + " " + std::to_string(variant_);
    return variant_;
}

ferry_device Arguments::device(ferry_device sound, Zero zero) {
    switch (spoil("device", zero == Zero::is_wrong ? 4 : 3)) {
        case nowhere: return sound;
        case 0: return {dice_.next()};
        case 1: return {ferry_factory(**keep(std::make_shared<Factory>("uma-path"))).id};
        case 2: return Device(fixture("broken/good.so"));
        default: return {};
    }
}

ferry_factory Arguments::factory(Zero zero, bool call_destroys_it) {
    switch (spoil("factory", zero == Zero::is_wrong ? 4 : 3)) {
        case nowhere: break;
        case 0: return {dice_.next()};
        case 1: return {own_.id};
        case 2: return Factory("uma-path");
        default: return {};
    }
    if (!call_destroys_it) return **keep(std::make_shared<Factory>("uma-path"));
    ferry_factory sound{};
    must(ferry_factory_create(nullptr, &sound));
    return sound;
}

ferry_fence Arguments::fence() {
    const auto finished_upload = [](ferry_device device) {
        ferry_fence fence{};
        make_buffer(device, Bytes(16), nullptr, &fence);
        must(ferry_fence_wait(device, fence, patience));
        return fence;
    };
    switch (spoil("fence", 4)) {
        case nowhere: return finished_upload(own_);
        case 0: return {dice_.next()};
        case 1: return {own_.id};
        case 2: return finished_upload(other_);
        default: return {finished_upload(own_).id + 1'000'000};
    }
}

ferry_buffer Arguments::buffer(Zero zero, ferry_memory memory) {
    const auto make = [memory](ferry_device device) {
        const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .usage = 2 * FERRY_USAGE_INDIRECT - 1,
                                     .size = buffer_size, .memory = memory};
        ferry_buffer buffer{};
        must(ferry_buffer_create(device, &desc, &buffer, nullptr));
        return buffer;
    };
    return handle<ferry_buffer>(make, ferry_buffer_destroy, zero);
}

ferry_texture Arguments::texture(Zero zero) {
    const auto make = [](ferry_device device) {
        return make_texture(device, texture_side, nullptr, FERRY_USAGE_SAMPLED | FERRY_USAGE_TARGET);
    };
    return handle<ferry_texture>(make, ferry_texture_destroy, zero);
}

// Four rows of four texels, in a texture().
const ferry_region* Arguments::region() {
    return sized(ferry_region{.mip = u32(0, 1),
                              .layer = u32(0, 1),
                              .layers = u32(1, 2),
                              .x = u32(4, texture_side - 3),
                              .y = u32(4, texture_side - 3),
                              .z = u32(0, 1),
                              .width = u32(4, texture_side - 3),
                              .height = u32(4, texture_side - 3),
                              .depth = u32(1, 2),
                              .row_pitch = value<std::uint64_t>(
                                  16, {12, buffer_size, UINT64_MAX / 3 + 3, std::uint64_t{1} << 63U, UINT64_MAX - 3}),
                              .stencil = value<ferry_bool>(0, {1})},
                 Zero::is_allowed);
}

const char* Arguments::name() {
    static const std::string endless(100'000, 'n');
    return spoil("name that is too long", 1) == nowhere ? "{} %s" : endless.c_str();
}

} // namespace ferry::test
