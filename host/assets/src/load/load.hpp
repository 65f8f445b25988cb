// Creates a file's texture, queues its streams, and joins their ends into one callback.
#pragma once

#include <ferry/assets.h>

namespace ferry::assets {

/// A ferry_load_desc with the structures that it points to, all of our version.
struct LoadRequest {
    ferry_load_desc desc;
    ferry_texture_file file;
    ferry_transcoder transcoder; ///< Zero if there is none.
};

/// The outputs are set before the callback can run. `info` may be NULL.
void load_texture(ferry_device device, const LoadRequest& request, ferry_texture& texture,
                  ferry_texture_file_info* info);

} // namespace ferry::assets
