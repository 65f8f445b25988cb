#include <ferry/ferry.h>

int main(void) {
    const float vertices[] = {0, -1, 1, 1, -1, 1};
    const ferry_buffer_desc desc = {FERRY_INIT(ferry_buffer_desc), .size = sizeof vertices, .data = vertices};
    ferry_device device;
    ferry_buffer mesh;
    ferry_fence ready;
    if (ferry_device_create(NULL, &device) || ferry_buffer_create(device, &desc, &mesh, &ready)) return 1;
    return ferry_fence_wait(device, ready, FERRY_FOREVER) || ferry_device_destroy(device);
}
