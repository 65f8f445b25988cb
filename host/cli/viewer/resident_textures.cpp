#include "viewer/resident_textures.hpp"

#include <algorithm>
#include <bit>

namespace ferry::viewer {
namespace {

/// Only the driver knows a texture's padding, and only once the texture exists, so these leave room for some.
std::vector<std::uint64_t> estimate_costs(const TextureSource& source) {
    if (!source.usable()) return {};
    constexpr std::uint64_t padding = 4096;
    std::vector<std::uint64_t> costs(source.info.mips);
    std::uint64_t bytes = 0;
    for (std::uint32_t mip = source.info.mips; mip-- > 0;) {
        bytes += source.bytes(mip);
        costs[mip] = bytes + bytes / 32 + padding;
    }
    return costs;
}

} // namespace

ResidentTextures::ResidentTextures(const Device& device, std::vector<TextureSource> sources, std::uint64_t budget)
    : device_(device),
      interfaces_(device.info().interfaces),
      budget_(budget),
      sources_(std::move(sources)),
      chosen_(sources_.size()),
      versions_(sources_.size()) {
    for (const TextureSource& source : sources_) {
        states_.push_back({.costs = estimate_costs(source)});
        if (!source.usable()) problems_.push_back(source.problem);
    }
}

bool ResidentTextures::update(std::span<const Version> needed) {
    const bool collected = collect_ended_loads();
    ++updates_;
    for (std::size_t index = 0; index < states_.size(); ++index) {
        states_[index].needed = needed[index];
        if (needed[index]) states_[index].last_seen = updates_;
    }
    chosen_ = choose_versions(states_, budget_);
    const std::vector<ResidencyStep> steps = plan_steps(states_, chosen_, memory());
    for (const ResidencyStep& step : steps) {
        switch (step.kind) {
            case ResidencyStep::Kind::drop:
                destroy(versions_[step.texture].held);
                states_[step.texture].held.reset();
                break;
            case ResidencyStep::Kind::cancel:
                destroy(versions_[step.texture].loading);
                states_[step.texture].loading.reset();
                break;
            case ResidencyStep::Kind::load: start_load(step.texture, step.version); break;
        }
    }
    return collected || !steps.empty();
}

bool ResidentTextures::collect_ended_loads() {
    bool any = std::erase_if(cancelled_, [](const Load& load) { return load.outcome->ended.load(); }) != 0;
    for (std::size_t index = 0; index < states_.size(); ++index) {
        auto& [held, loading] = versions_[index];
        if (!loading.texture || !loading.outcome->ended) continue;
        if (!loading.outcome->failure.empty()) refuse(index, loading.outcome->failure);
        destroy(held);
        held = std::exchange(loading, {});
        states_[index].held = std::exchange(states_[index].loading, {});
        any = true;
    }
    return any;
}

void ResidentTextures::start_load(std::size_t index, std::uint32_t version) {
    const TextureSource& source = sources_[index];
    std::uint64_t& cost = states_[index].costs[version];
    const MemoryUse before = memory();
    if (cost > before.room()) return; // An earlier load of this frame took more than its estimate.

    using Share = std::shared_ptr<Outcome>;
    const auto on_done = [](void* user, ferry_texture /*texture*/, ferry_result result) {
        const std::unique_ptr<Share> share(static_cast<Share*>(user));
        Outcome& outcome = **share;
        if (result != FERRY_OK)
            outcome.failure = *ferry_last_error() != 0 ? ferry_last_error() : ferry_result_name(result);
        outcome.ended = true;
    };
    Load load{.bytes = cost, .outcome = std::make_shared<Outcome>()};
    auto share = std::make_unique<Share>(load.outcome);
    const ferry_texture_file file{FERRY_INIT(ferry_texture_file), .path = source.path.c_str()};
    // Mips of one size get one priority, so all textures sharpen together.
    const auto priority = -static_cast<std::int32_t>(std::bit_width(std::max(source.info.width, source.info.height)));
    const ferry_load_desc desc{FERRY_INIT(ferry_load_desc), .priority = priority,   .file = &file,
                               .skip_mips = version,        .flags = FERRY_NO_WAIT, .on_done = on_done,
                               .user = share.get()};
    ferry_texture texture{};
    ferry_texture_file_info made{FERRY_INIT(ferry_texture_file_info)};
    const ferry_result result = ferry_texture_load(device_, &desc, &texture, &made);
    if (result == FERRY_WOULD_BLOCK) return;
    if (result == FERRY_ERROR_DEVICE_LOST) check(result);
    if (result != FERRY_OK) return refuse(index, ferry_last_error());
    [[maybe_unused]] const Share* const owned_by_the_load = share.release();

    load.texture = Texture(device_, texture);
    if ((interfaces_ & FERRY_INTERFACE_MEMORY) != 0) load.bytes = load.texture.placement().size;
    texture_bytes_ += load.bytes;
    peak_bytes_ = std::max(peak_bytes_, texture_bytes_ + before.retiring);
    cost = std::max(cost, load.bytes);
    if (made.type != source.info.type || made.format != source.info.format || made.layers != source.info.layers ||
        made.mips != source.info.mips - version || Size{made.width, made.height} != source.size(version)) {
        destroy(load);
        refuse(index, "the file has changed since the viewer started");
    } else if (load.bytes > before.room()) {
        destroy(load); // The next plan knows its true cost.
    } else {
        versions_[index].loading = std::move(load);
        states_[index].loading = version;
    }
}

void ResidentTextures::destroy(Load& load) {
    if (!load.texture) return;
    const bool ended = load.outcome->ended;
    load.texture.reset();
    texture_bytes_ -= load.bytes;
    if (!ended) cancelled_.push_back(std::exchange(load, {}));
}

void ResidentTextures::refuse(std::size_t index, const std::string& reason) {
    sources_[index].refuse(reason);
    problems_.push_back(sources_[index].problem);
    states_[index].costs.clear();
}

std::optional<ArrivedMips> ResidentTextures::arrived(const Load& load, Version version, std::uint32_t mips) const {
    if (!version) return std::nullopt;
    const std::uint32_t mask = load.texture.arrived();
    std::uint32_t first = mips;
    while (first > *version && (mask >> (first - 1 - *version) & 1U) != 0) --first;
    const bool bindable = first == *version || (first < mips && (interfaces_ & FERRY_INTERFACE_PARTS) != 0);
    return bindable ? std::optional(ArrivedMips{load.texture, *version, first}) : std::nullopt;
}

std::optional<ArrivedMips> ResidentTextures::arrived(std::size_t index) const {
    const std::uint32_t mips = sources_[index].info.mips;
    const auto held = arrived(versions_[index].held, states_[index].held, mips);
    const auto loading = arrived(versions_[index].loading, states_[index].loading, mips);
    return loading && (!held || loading->first < held->first) ? loading : held;
}

MemoryUse ResidentTextures::memory() const {
    MemoryUse use{.budget = budget_, .textures = texture_bytes_};
    for (const Load& load : cancelled_) use.retiring += load.bytes;
    if ((interfaces_ & FERRY_INTERFACE_MEMORY) != 0) {
        for (const ferry_heap_info& heap : device_.heaps()) use.retiring += heap.retiring;
    }
    return use;
}

StreamingFigures ResidentTextures::figures() const {
    const MemoryUse use = memory();
    StreamingFigures figures{
        .budget = budget_, .texture_bytes = use.textures, .retiring_bytes = use.retiring, .peak_bytes = peak_bytes_};
    for (std::size_t index = 0; index < states_.size(); ++index) {
        const Residency& state = states_[index];
        const TextureSource& source = sources_[index];
        if (state.needed && source.usable()) {
            const Version choice = chosen_[index];
            ++figures.on_screen;
            figures.arrived += choice && state.held == choice ? 1U : 0U;
            figures.over_budget += !choice || *choice > *state.needed ? 1U : 0U;
        }
        if (!state.loading) continue;
        const std::uint32_t mask = versions_[index].loading.texture.arrived();
        for (std::uint32_t mip = *state.loading; mip < source.info.mips; ++mip) {
            if ((mask >> (mip - *state.loading) & 1U) != 0) continue;
            ++figures.queued_mips;
            figures.queued_bytes += source.bytes(mip);
        }
    }
    return figures;
}

} // namespace ferry::viewer
