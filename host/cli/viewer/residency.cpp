#include "viewer/residency.hpp"

#include <algorithm>
#include <functional>
#include <queue>
#include <tuple>

namespace ferry::viewer {
namespace {

/// Each load reads a header on the frame's thread.
constexpr std::size_t most_loads_at_once = 32;

std::uint64_t cost_of(const Residency& texture, Version version) {
    return version ? texture.costs[*version] : 0;
}

/// A load that has left the screen is not worth keeping, since it would delay those that are on it.
Version version_to_keep(const Residency& texture) {
    return texture.loading && texture.needed ? texture.loading : texture.held;
}

/// Whether `a` has mips that `b` lacks.
bool is_sharper(Version a, Version b) {
    return a && (!b || *a < *b);
}

/// Changes the choice if the room allows.
bool try_choice(const Residency& texture, Version version, Version& choice, std::uint64_t& room) {
    const std::uint64_t available = room + cost_of(texture, choice);
    if (cost_of(texture, version) > available) return false;
    room = available - cost_of(texture, version);
    choice = version;
    return true;
}

/// Adds one mip at a time, always to the texture that is then the smallest.
void share_among_the_visible(std::span<const Residency> textures, std::span<Version> chosen, std::uint64_t& room) {
    using Offer = std::tuple<std::uint64_t, std::size_t, std::uint32_t>;
    std::priority_queue<Offer, std::vector<Offer>, std::greater<>> offers;
    for (std::size_t index = 0; index < textures.size(); ++index) {
        const Residency& texture = textures[index];
        if (!texture.needed || texture.costs.empty()) continue;
        offers.emplace(texture.costs.back(), index, static_cast<std::uint32_t>(texture.costs.size() - 1));
    }
    while (!offers.empty()) {
        const auto [cost, index, version] = offers.top();
        offers.pop();
        const Residency& texture = textures[index];
        if (try_choice(texture, version, chosen[index], room) && is_sharper(texture.needed, version)) {
            offers.emplace(texture.costs[version - 1], index, version - 1);
        }
    }
}

void keep_what_fits(std::span<const Residency> textures, std::span<Version> chosen, std::uint64_t& room) {
    std::vector<std::size_t> spare;
    for (std::size_t index = 0; index < textures.size(); ++index) {
        const Residency& texture = textures[index];
        if (!texture.costs.empty() && is_sharper(version_to_keep(texture), chosen[index])) spare.push_back(index);
    }
    std::sort(spare.begin(), spare.end(), [&](std::size_t a, std::size_t b) {
        return std::tie(textures[b].last_seen, a) < std::tie(textures[a].last_seen, b);
    });
    for (const std::size_t index : spare) {
        try_choice(textures[index], version_to_keep(textures[index]), chosen[index], room);
    }
}

} // namespace

std::vector<Version> choose_versions(std::span<const Residency> textures, std::uint64_t budget) {
    // A quarter stays free for the swaps, unless no other texture could ever want the memory.
    std::uint64_t room = textures.size() == 1 ? budget : budget / 4 * 3;
    std::vector<Version> chosen(textures.size());
    share_among_the_visible(textures, chosen, room);
    keep_what_fits(textures, chosen, room);
    return chosen;
}

std::vector<ResidencyStep> plan_steps(std::span<const Residency> textures, std::span<const Version> chosen,
                                      const MemoryUse& memory) {
    using Kind = ResidencyStep::Kind;
    std::vector<ResidencyStep> steps;
    std::vector<ResidencyStep> loads;
    bool busy = memory.retiring != 0;
    for (std::size_t index = 0; index < textures.size(); ++index) {
        const Residency& texture = textures[index];
        const Version choice = chosen[index];
        if (texture.held && !choice) steps.push_back({Kind::drop, index});
        if (texture.loading) {
            // One that is too coarse may finish, or nothing would arrive during a long zoom.
            if (is_sharper(texture.loading, choice) || texture.held == choice) steps.push_back({Kind::cancel, index});
            busy = true;
        } else if (choice && choice != texture.held) {
            loads.push_back({Kind::load, index, *choice});
        }
    }

    // Loads that end with less memory in use go first, and then the small ones.
    const auto rank = [&](const ResidencyStep& load) {
        const Residency& texture = textures[load.texture];
        return std::tuple(!is_sharper(texture.held, load.version), texture.costs[load.version], load.texture);
    };
    std::sort(loads.begin(), loads.end(), [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
    std::uint64_t room = memory.room();
    for (const ResidencyStep& load : std::span(loads).first(std::min(loads.size(), most_loads_at_once))) {
        const std::uint64_t cost = textures[load.texture].costs[load.version];
        if (cost > room) break;
        room -= cost;
        steps.push_back(load);
    }

    // If no room is on its way, an old version has to go before its successor comes.
    if (steps.empty() && !busy) {
        const auto blocked = std::find_if(loads.begin(), loads.end(),
                                          [&](const auto& load) { return textures[load.texture].held.has_value(); });
        if (blocked != loads.end()) steps.push_back({Kind::drop, blocked->texture});
    }
    return steps;
}

} // namespace ferry::viewer
