/* Sends bytes through the best backend and back, and prints the plugin's path, or why it could not. */
#include <ferry/ferry.h>
#include <stdio.h>
#include <string.h>

int main(int argc, char** argv) {
    static const char sent[16] = "a 2 by 2 image.";
    char received[sizeof sent];
    const ferry_device_desc choice = {FERRY_INIT(ferry_device_desc), .backend = argc > 1 ? argv[1] : NULL};
    const ferry_buffer_desc bytes = {FERRY_INIT(ferry_buffer_desc), .size = sizeof sent, .data = sent};
    const ferry_texture_desc image = {FERRY_INIT(ferry_texture_desc), .width = 2, .height = 2};
    ferry_copy_desc copy = {FERRY_INIT(ferry_copy_desc)};
    ferry_backend_info backend = {FERRY_INIT(ferry_backend_info)};
    ferry_device device;
    if (ferry_device_create(&choice, &device) || ferry_buffer_create(device, &bytes, &copy.src_buffer, NULL) ||
        ferry_texture_create(device, &image, &copy.dst_texture, NULL) || ferry_copy(device, &copy, NULL) ||
        ferry_texture_read(device, copy.dst_texture, NULL, received, sizeof received) ||
        ferry_device_get_backend(device, &backend) || ferry_device_destroy(device)) {
        fprintf(stderr, "%s\n", ferry_last_error());
        return 1;
    }
    puts(backend.path);
    return memcmp(sent, received, sizeof sent) != 0;
}
