// Draws a texture file or a folder of them, with the mips that have arrived.

#include <algorithm>
#include <stdexcept>

#include "viewer/resident_textures.hpp"
#include "viewer/scene.hpp"
#include "viewer/sheet_camera.hpp"
#include "viewer/tile_renderer.hpp"

namespace ferry::viewer {
namespace {

/// Half of what is free, which leaves room for the targets, for staging and for blocks that are part full.
std::uint64_t default_budget(const ferry_adapter_info& adapter) {
    if (adapter.local_budget == 0) return std::uint64_t{256} << 20U; // The backend does not know.
    return std::max(least_texture_budget,
                    (adapter.local_budget - std::min(adapter.local_usage, adapter.local_budget)) / 2);
}

class SheetScene final : public Scene {
public:
    SheetScene(const Device& device, const Options& options, std::vector<TextureSource> sources)
        : device_(device),
          is_folder_(options.subject == Subject::folder),
          picture_(options.size),
          sheet_(is_folder_ ? lay_out_folder(sources, picture_) : lay_out_texture(sources.front(), picture_)),
          camera_(sheet_.size, picture_),
          textures_(device, std::move(sources), options.budget.value_or(default_budget(device.adapter()))),
          renderer_(device) {}

    std::uint64_t stream_bytes_per_frame() const override { return std::uint64_t{8} << 20U; }
    void steer(const Input& input) override { camera_.steer(input); }
    std::vector<std::string> take_problems() override { return textures_.take_problems(); }
    void prepare(const Frame& /*frame*/) override { update(); }

    void resize(Size picture) override {
        picture_ = picture;
        camera_.resize(picture);
    }

    void finish_loading() override {
        do {
            device_.wait_idle();
        } while (update());
    }

    SceneFigures draw(const Frame& frame) override {
        const StreamingFigures streaming = textures_.figures();
        SceneFigures figures{.textures = {streaming.arrived, streaming.on_screen}, .streaming = streaming};
        for (const Tile& tile : sheet_.tiles) {
            const std::optional<Rectangle> pixels = camera_.project(tile.place);
            if (!pixels) continue;
            ++figures.draws;
            const TextureSource& source = textures_.sources()[tile.source];
            const std::optional<ArrivedMips> mips = textures_.arrived(tile.source);
            if (mips && tile.mip.value_or(mips->first) >= mips->first) {
                renderer_.draw(frame.commands, picture_, *pixels, tile, source, *mips);
            } else {
                renderer_.draw_blank(frame.commands, picture_, *pixels,
                                     source.usable() ? TileRenderer::Blank::waiting : TileRenderer::Blank::unusable);
            }
        }
        return figures;
    }

    std::vector<Caption> captions() const override {
        std::vector<Caption> visible;
        for (const Caption& caption : sheet_.captions) {
            if (const auto pixels = camera_.project(caption.place)) visible.push_back({*pixels, caption.text});
        }
        for (const Tile& tile : sheet_.tiles) {
            const TextureSource& source = textures_.sources()[tile.source];
            if (source.usable()) continue;
            if (const auto pixels = camera_.project(tile.place)) visible.push_back({*pixels, source.reason(), true});
        }
        return visible;
    }

private:
    bool update() {
        std::vector<Version> needed(textures_.sources().size());
        for (const Tile& tile : sheet_.tiles) {
            const TextureSource& source = textures_.sources()[tile.source];
            const std::optional<Rectangle> pixels = camera_.project(tile.place);
            if (!pixels || !source.usable()) continue;
            const auto mip = static_cast<std::uint32_t>(level_of_detail(source, tile, *pixels));
            needed[tile.source] = std::min(mip, needed[tile.source].value_or(mip));
        }
        const bool changed = textures_.update(needed);
        const TextureSource& first = textures_.sources().front();
        if (!is_folder_ && !first.usable()) throw std::runtime_error(first.problem);
        return changed;
    }

    const Device& device_;
    bool is_folder_;
    Size picture_;
    Sheet sheet_;
    SheetCamera camera_;
    ResidentTextures textures_;
    TileRenderer renderer_;
};

} // namespace

std::unique_ptr<Scene> create_sheet_scene(const Device& device, const Options& options) {
    std::vector<TextureSource> sources;
    if (options.subject == Subject::folder) {
        for (const std::filesystem::path& path : options.folder_files) {
            if (claims_to_be_texture(path)) sources.push_back(inspect_texture(path));
        }
        if (sources.empty()) throw std::runtime_error(options.path + ": the folder has no KTX2, KTX or DDS file");
    } else {
        sources.push_back(inspect_texture(options.path));
        if (!sources.front().usable()) throw std::runtime_error(sources.front().problem);
    }
    return std::make_unique<SheetScene>(device, options, std::move(sources));
}

} // namespace ferry::viewer
