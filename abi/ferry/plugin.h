/* Everything that a plugin author needs. A plugin links nothing of Ferry's: start with plugin/entry.h. */
#ifndef FERRY_PLUGIN_H
#define FERRY_PLUGIN_H

#include <ferry/plugin/entry.h>
#include <ferry/plugin/fence.h>
#include <ferry/plugin/memory.h>
#include <ferry/plugin/parts.h>
#include <ferry/plugin/present.h>
#include <ferry/plugin/probe.h>
#include <ferry/plugin/render.h>
#include <ferry/plugin/upload.h>
#include <ferry/plugin/vulkan.h>

#endif
