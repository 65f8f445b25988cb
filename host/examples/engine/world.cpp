#include "world.hpp"

constexpr uint32_t mesh_count = 3 * tile_count; // Each tile shows three in turn, so the regions are reused.
constexpr VkDeviceSize region_size = mesh_vertices * sizeof(Vertex);
constexpr uint64_t bytes_per_frame = 512 << 10;
static_assert(region_size >= 256 << 10, "Smaller uploads do not take the transfer queue.");

World::World(const Device& device, Allocator& allocator) : device_(device) {
    // The streams stay paused until the first frame gives them a budget.
    check_ferry(ferry_stream_set_budget(device.ferry(), 0));
    create_pool(allocator);
    for (uint32_t tile = 0; tile < tile_count; ++tile) stream_texture(allocator, tile);
}

World::~World() {
    // Destroying a handle cancels its streams, but their callbacks still run and need the regions.
    for (const Texture& texture : textures_) check_ferry(ferry_texture_destroy(device_.ferry(), texture.handle));
    check_ferry(ferry_buffer_destroy(device_.ferry(), pool_handle_));
    check_ferry(ferry_device_wait_idle(device_.ferry(), FERRY_FOREVER));
}

void World::create_pool(Allocator& allocator) {
    // An integrated GPU reads host-visible memory at full speed, and Ferry can write it without a staging copy.
    const bool in_place = allocator.integrated();
    const VkMemoryPropertyFlags preferred = in_place ? VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT : 0;
    const VkBufferUsageFlags usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
    const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = regions_.size() * region_size, .name = "pool",
                                 .flags = FERRY_UNINITIALIZED};
    pool_ = allocator.make_buffer(desc.size, usage, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, preferred);
    const VkBufferDeviceAddressInfo address{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, pool_.handle.get()};
    pool_address_ = vkGetBufferDeviceAddress(device_.vulkan(), &address);

    ferry_vulkan_buffer native{FERRY_INIT(ferry_vulkan_buffer),
                               .buffer = reinterpret_cast<uint64_t>(pool_.handle.get()), .usage = usage,
                               .sharing = FERRY_VULKAN_EXCLUSIVE};
    if (in_place && pool_.placement.mapped) {
        native.mapped = pool_.placement.mapped;
        native.memory = reinterpret_cast<uint64_t>(pool_.placement.memory);
        native.memory_offset = pool_.placement.offset;
        native.memory_properties = pool_.placement.properties;
    }
    check_ferry(ferry_vulkan_wrap_buffer(device_.ferry(), &desc, &native, &pool_handle_));
}

void World::stream_texture(Allocator& allocator, uint32_t tile) {
    Texture& texture = textures_[tile];
    const VkImageUsageFlags usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT;
    texture.image = allocator.make_image(color_format, image_side, mip_count, usage);
    const ferry_texture_desc desc{FERRY_INIT(ferry_texture_desc),
                                  .format = FERRY_FORMAT_RGBA8_UINT,
                                  .width = image_side,
                                  .height = image_side,
                                  .mips = mip_count,
                                  .name = "tile"};
    const ferry_vulkan_image native{FERRY_INIT(ferry_vulkan_image),
                                    .format = color_format,
                                    .image = reinterpret_cast<uint64_t>(texture.image.get()),
                                    .layout = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
                                    .usage = usage,
                                    .sharing = FERRY_VULKAN_EXCLUSIVE};
    check_ferry(ferry_vulkan_wrap_image(device_.ferry(), &desc, &native, VK_IMAGE_LAYOUT_UNDEFINED, &texture.handle));

    // The priority puts the small mips of every image ahead of the large ones of any.
    for (uint32_t mip = 0; mip < mip_count; ++mip) {
        texture.views[mip] = device_.make_view(texture.image.get(), color_format, mip);
        auto* texels = new std::vector<uint32_t>(load_mip(tile, mip));
        const auto release = [](void* user, ferry_stream, ferry_result result) {
            delete static_cast<std::vector<uint32_t>*>(user);
            if (result < 0) fail(ferry_result_name(result));
        };
        const ferry_region region{FERRY_INIT(ferry_region), .mip = mip};
        const ferry_stream_desc stream{FERRY_INIT(ferry_stream_desc),
                                       .priority = static_cast<int32_t>(mip),
                                       .texture = texture.handle,
                                       .region = &region,
                                       .data = texels->data(),
                                       .size = texels->size() * sizeof(uint32_t),
                                       .on_done = release,
                                       .user = texels};
        check_ferry(ferry_stream_enqueue(device_.ferry(), &stream, nullptr));
    }
}

void World::stream_mesh(Region& region) {
    region.mesh = next_mesh_++;
    region.vertices = load_mesh(region.mesh);
    region.state = Region::State::loading;
    const auto arrive = [](void* user, ferry_stream, ferry_result result) {
        if (result < 0) fail(ferry_result_name(result));
        if (result == FERRY_OK) static_cast<Region*>(user)->state = Region::State::arrived;
    };
    // A tile shows nothing without a mesh, so meshes go ahead of all mips of 64 texels across or more.
    const ferry_stream_desc stream{
        FERRY_INIT(ferry_stream_desc),  .priority = 5,       .buffer = pool_handle_, .offset = offset_of(region),
        .data = region.vertices.data(), .size = region_size, .on_done = arrive,      .user = &region};
    check_ferry(ferry_stream_enqueue(device_.ferry(), &stream, nullptr));
}

std::vector<Draw> World::update() {
    check_ferry(ferry_stream_set_budget(device_.ferry(), bytes_per_frame));
    for (Region& region : regions_) {
        if (region.state != Region::State::arrived) continue;
        // The retired region can be reused at once, although frames in flight still draw it. They were declared, so
        // Ferry puts the next stream behind them.
        Region*& shown = shown_[region.mesh % tile_count];
        if (shown) shown->state = Region::State::free;
        shown = &region;
        region.state = Region::State::shown;
    }
    loaded_ = next_mesh_ == mesh_count;
    for (Region& region : regions_) {
        if (region.state == Region::State::free && next_mesh_ < mesh_count) stream_mesh(region);
        const Region::State state = region.state;
        loaded_ &= state == Region::State::free || state == Region::State::shown;
    }

    std::vector<Draw> draws;
    for (uint32_t tile = 0; tile < tile_count; ++tile) {
        const uint32_t mip = first_arrived_mip(textures_[tile]);
        loaded_ &= mip == 0;
        if (!shown_[tile] || mip == mip_count) continue;
        draws.push_back({tile, shown_[tile]->mesh, pool_address_ + offset_of(*shown_[tile]), mip,
                         textures_[tile].views[mip].get()});
    }
    return draws;
}

// A view has no gaps, so this returns the largest mip that has arrived with all smaller ones, or else `mip_count`.
uint32_t World::first_arrived_mip(const Texture& texture) const {
    uint32_t arrived = 0;
    check_ferry(ferry_texture_get_arrived(device_.ferry(), texture.handle, 0, 0, &arrived));
    uint32_t first = mip_count;
    while (first > 0 && (arrived >> (first - 1) & 1U)) --first;
    return first;
}

VkDeviceSize World::offset_of(const Region& region) const {
    return static_cast<VkDeviceSize>(&region - regions_.data()) * region_size;
}
