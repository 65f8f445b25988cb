/* Recovers from device loss: keep what the resources were made from, and make them again on a new device. */
#include <ferry/ferry.h>
#include <stdio.h>
#include <string.h>

enum { FRAMES = 10, UNLUCKY_FRAME = 4 };

static const char heights[] = "the terrain, as it is kept on the CPU";

typedef struct scene {
    ferry_device device;
    ferry_buffer terrain;
    int losses;
} scene;

static void report_loss(void* user, ferry_device device, const ferry_loss_report* report) {
    (void)device;
    ++((scene*)user)->losses;
    printf("device lost: %s\n  last finished: %s\n  first unfinished: %s\n", report->reason, report->last_finished,
           report->first_unfinished);
}

static ferry_result load(ferry_factory factory, scene* world) {
    const ferry_device_desc device = {FERRY_INIT(ferry_device_desc), .factory = factory, .on_loss = report_loss,
                                      .user = world};
    const ferry_buffer_desc terrain = {FERRY_INIT(ferry_buffer_desc), .size = sizeof heights, .data = heights,
                                       .name = "terrain"};
    const ferry_result result = ferry_device_create(&device, &world->device);
    return result != FERRY_OK ? result : ferry_buffer_create(world->device, &terrain, &world->terrain, NULL);
}

static ferry_result run_frame(const scene* world, int frame) {
    ferry_result result = ferry_buffer_write(world->device, world->terrain, 0, heights, sizeof heights, 0, NULL);
    /* Stands in for a driver reset or an unplugged GPU. */
    if (frame == UNLUCKY_FRAME) ferry_device_lose(world->device, "a drill");
    return result != FERRY_OK ? result : ferry_device_flush(world->device, NULL);
}

static int fail(void) {
    fprintf(stderr, "%s\n", ferry_last_error());
    return 1;
}

int main(void) {
    const ferry_factory_desc backend = {FERRY_INIT(ferry_factory_desc), .backend = "discrete-path"};
    const ferry_config config = {FERRY_INIT(ferry_config), .breadcrumbs = FERRY_BREADCRUMBS_CONTEXT};
    ferry_factory factory;
    scene world = {0};
    if (ferry_factory_create(&backend, &factory) || ferry_factory_set_config(factory, &config)) return fail();
    if (load(factory, &world)) return fail();

    for (int frame = 0; frame < FRAMES; ++frame) {
        ferry_result result = run_frame(&world, frame);
        if (result == FERRY_ERROR_DEVICE_LOST || result == FERRY_ERROR_SUBMIT_FAILED) {
            /* Destroying the lost device destroys all that it held. */
            ferry_device_destroy(world.device);
            result = load(factory, &world);
        }
        if (result != FERRY_OK) return fail();
    }

    char on_gpu[sizeof heights];
    if (ferry_buffer_read(world.device, world.terrain, 0, on_gpu, sizeof on_gpu)) return fail();
    const int intact = memcmp(on_gpu, heights, sizeof heights) == 0;
    printf("%d frames, %d loss, terrain %s\n", FRAMES, world.losses, intact ? "intact" : "damaged");
    if (ferry_device_destroy(world.device) || ferry_factory_destroy(factory)) return fail();
    return !intact || world.losses != 1;
}
