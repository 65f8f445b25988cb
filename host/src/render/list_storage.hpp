#pragma once

#include <memory>

#include "render/pipeline.hpp"

namespace ferry::host {

/// What a command list's commands point to: its data, and pins on the objects that it uses. Clearing keeps the memory,
/// so recording the same frame again allocates nothing.
class ListStorage {
public:
    template <typename Value>
    std::span<Value> make_array(size_t count) {
        static_assert(std::is_trivially_destructible_v<Value> && alignof(Value) <= kAlignment);
        auto* values = static_cast<Value*>(allocate(count * sizeof(Value)));
        std::uninitialized_value_construct_n(values, count);
        return {values, count};
    }

    template <typename Value>
    Value* keep(const Value& value) {
        return &(make_array<Value>(1).front() = value);
    }

    const char* keep_text(std::string_view text);

    /// Each returns null for an empty pin.
    Buffer* hold(Pin<Buffer> pin) { return hold_in(buffers_, std::move(pin)); }
    Texture* hold(Pin<Texture> pin) { return hold_in(textures_, std::move(pin)); }
    Sampler* hold(Pin<Sampler> pin) { return hold_in(samplers_, std::move(pin)); }
    Pipeline* hold(Pin<Pipeline> pin) { return hold_in(pipelines_, std::move(pin)); }

    /// Notes what a command uses of a resource that is held.
    void use(const Resource& resource, Part part);
    void use(const Texture& texture, const Subresources& subresources, bool writes);

    /// Readies every part that the commands use for the submit.
    void prepare_resources(Device& device) const;
    /// Notes that the list, which has that fence, fills the subresources that it writes.
    void note_arrivals(ferry_plugin_fence fence) const;
    /// Whether it uses a fair share of the memory that it keeps.
    [[nodiscard]] bool well_used() const { return chunks_.size() <= 4 * std::max<size_t>(chunks_in_use_, 1); }
    void clear();

private:
    static constexpr size_t kAlignment = 8;
    /// Holds the largest array there is: the bindings of every slot of every set.
    using Chunk = std::array<uint64_t, 2048>;
    static_assert(sizeof(Chunk) >= sizeof(ferry_plugin_binding) * FERRY_MAX_SETS * FERRY_MAX_BINDINGS);

    template <typename Held>
    static auto hold_in(std::vector<Held>& pins, Held pin) -> decltype(pin.get()) {
        auto* const object = pin.get();
        if (pin && (pins.empty() || pins.back().get() != object)) pins.push_back(std::move(pin));
        return object;
    }

    void* allocate(size_t size);

    std::vector<std::unique_ptr<Chunk>> chunks_;
    size_t chunks_in_use_ = 0;
    size_t used_ = 0; ///< Of the last chunk in use.
    std::vector<std::pair<const Resource*, Part>> used_parts_;
    std::vector<std::pair<const Texture*, Part>> filled_parts_;
    std::vector<Pin<Buffer>> buffers_;
    std::vector<Pin<Texture>> textures_;
    std::vector<Pin<Sampler>> samplers_;
    std::vector<Pin<Pipeline>> pipelines_;
};

} // namespace ferry::host
