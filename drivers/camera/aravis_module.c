/*
 * first-aravis.so: GigE Vision and USB3 Vision cameras. One that is named by its address is opened
 * without a search, which would call out to the whole network.
 */
#include <arpa/inet.h>
#include <arv.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "drivers/camera/capture.h"
#include "support/memory.h"

enum { BUFFERS = 64, WAIT_US = 100000, SOCKET_BYTES = 8 << 20, CONTROL_PORT = 3956 };

struct aravis_capture {
    struct capture capture;
    ArvCamera *camera;
    ArvStream *stream;
    ArvBuffer *lent; /* to the caller, until it asks for the next */
    int width, height;
};

/* Takes over the fault. */
static bool check(GError **fault, const char *what, struct error *error)
{
    if (!*fault)
        return true;
    error_set(error, "%s: %s.", what, (*fault)->message);
    g_clear_error(fault);
    return false;
}

/* ---- Finding it ---- */

/* The address of this computer's by which the kernel would reach the camera. Nothing is sent. */
static GInetAddress *address_facing(struct in_addr camera)
{
    struct sockaddr_in far = {AF_INET, htons(CONTROL_PORT), .sin_addr = camera}, near = {0};
    socklen_t size = sizeof near;
    int probe = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    bool is_routed = probe >= 0 && connect(probe, (struct sockaddr *)&far, sizeof far) == 0 &&
                     getsockname(probe, (struct sockaddr *)&near, &size) == 0;
    if (probe >= 0)
        close(probe);
    return is_routed
               ? g_inet_address_new_from_bytes((const guint8 *)&near.sin_addr, G_SOCKET_FAMILY_IPV4)
               : NULL;
}

static ArvCamera *open_at(struct in_addr address, struct error *error)
{
    GError *fault = NULL;
    GInetAddress *near = address_facing(address);
    if (!near) {
        error_set(error,
                  "no network of this computer's leads there. Check the address and the cable.");
        return NULL;
    }
    GInetAddress *far =
        g_inet_address_new_from_bytes((const guint8 *)&address, G_SOCKET_FAMILY_IPV4);
    ArvDevice *device = arv_gv_device_new(near, far, &fault);
    ArvCamera *camera = device ? arv_camera_new_with_device(device, &fault) : NULL;
    check(&fault, "no camera answers there. Check its cable and its power. Aravis says", error);
    g_clear_object(&device);
    g_object_unref(near);
    g_object_unref(far);
    return camera;
}

static const char *serial_of(unsigned index)
{
    return arv_get_device_serial_nbr(index) ?: "";
}

static ArvCamera *open_by_serial(const char *serial, struct error *error)
{
    GError *fault = NULL;
    arv_update_device_list();
    for (unsigned i = 0; i < arv_get_n_devices(); i++) {
        if (strcmp(serial_of(i), serial) != 0)
            continue;
        ArvCamera *camera = arv_camera_new(arv_get_device_id(i), &fault);
        check(&fault, "it cannot be opened. Another program may be using it. Aravis says", error);
        return camera;
    }
    error_set(error, "no GigE or USB3 Vision camera has that serial number; `first rig probe "
                     "genicam` lists them. A webcam has a path, such as /dev/video0.");
    return NULL;
}

static bool probe(UNUSED const char *name, struct buffer *listing, struct buffer *found,
                  struct error *error)
{
    arv_update_device_list();
    for (unsigned i = 0; i < arv_get_n_devices(); i++) {
        buffer_print(listing, "%s: a camera, %s %s, by %s at %s\n", serial_of(i),
                     arv_get_device_vendor(i), arv_get_device_model(i), arv_get_device_protocol(i),
                     arv_get_device_address(i));
        if (i == 0)
            buffer_add_text(found, serial_of(i));
    }
    return found->length > 0 || FAIL(error, "no GigE or USB3 Vision camera was found.");
}

/* ---- Setting it up ---- */

static enum pixel_format format_of(gint64 code)
{
    return code == ARV_PIXEL_FORMAT_MONO_8 ? PIXELS_GREY
           : code >= ARV_PIXEL_FORMAT_BAYER_GR_8 && code <= ARV_PIXEL_FORMAT_BAYER_BG_8
               ? PIXELS_BAYER
               : PIXELS_ANY;
}

static bool choose_format(ArvCamera *camera, enum pixel_format wanted, struct capture *capture,
                          struct error *error)
{
    GError *fault = NULL;
    guint count = 0;
    gint64 *codes = arv_camera_dup_available_pixel_formats(camera, &count, NULL), best = 0;
    for (guint i = 0; i < count; i++)
        if (format_of(codes[i]) != PIXELS_ANY &&
            (wanted == PIXELS_ANY || wanted == format_of(codes[i])) &&
            format_of(best) != PIXELS_GREY)
            best = codes[i];
    g_free(codes);
    capture->format = format_of(best);
    if (best == 0)
        return FAIL(error, "it offers no grey or Bayer pictures of 8 bits%s.",
                    wanted == PIXELS_ANY ? "" : " in that PIXEL-FORMAT");
    arv_camera_set_pixel_format(camera, (ArvPixelFormat)best, &fault);
    return check(&fault, "it refuses its own format of pixels", error);
}

/* The picture is the top left part of the sensor, so that it is the same on every day. */
static bool choose_size(ArvCamera *camera, const struct camera_settings *settings,
                        struct error *error)
{
    GError *fault = NULL;
    gint left, top, width = 0, height = 0;
    arv_camera_get_sensor_size(camera, &width, &height, NULL);
    if (width > 0 && (settings->width > width || settings->height > height))
        return FAIL(error, "its largest PICTURE-SIZE is %d %d.", width, height);
    arv_camera_set_region(camera, 0, 0, settings->width, settings->height, &fault);
    if (!check(&fault, "it refuses that PICTURE-SIZE", error))
        return false;
    arv_camera_get_region(camera, &left, &top, &width, &height, NULL);
    return (width == settings->width && height == settings->height) ||
           FAIL(error, "it has no pictures of %d by %d. The nearest is %d %d PICTURE-SIZE.",
                settings->width, settings->height, width, height);
}

/* Exposure and gain are set alike. */
struct feature {
    const char *word;
    double unit; /* of the rig file's, in one of the camera's */
    gboolean (*exists)(ArvCamera *, GError **), (*has_automatic)(ArvCamera *, GError **);
    void (*set_automatic)(ArvCamera *, ArvAuto, GError **);
    void (*get_bounds)(ArvCamera *, double *, double *, GError **);
    void (*set)(ArvCamera *, double, GError **);
    double (*get)(ArvCamera *, GError **);
};

static bool fix_feature(ArvCamera *camera, const struct feature *feature, double wanted,
                        double *granted, struct error *error)
{
    GError *fault = NULL;
    double lowest = -INFINITY, highest = INFINITY;
    *granted = NAN;
    if (feature->has_automatic(camera, NULL))
        feature->set_automatic(camera, ARV_AUTO_OFF, &fault);
    if (!check(&fault, "it would change its brightness by itself", error))
        return false;
    if (!feature->exists(camera, NULL))
        return isnan(wanted) ||
               FAIL(error, "it has no setting for %s. Remove that from the rig file.",
                    feature->word);
    feature->get_bounds(camera, &lowest, &highest, NULL);
    if (wanted < lowest * feature->unit || wanted > highest * feature->unit)
        return FAIL(error, "its %s goes from %g to %g, not %g.", feature->word,
                    lowest * feature->unit, highest * feature->unit, wanted);
    if (!isnan(wanted))
        feature->set(camera, wanted / feature->unit, &fault);
    *granted = feature->get(camera, NULL) * feature->unit;
    return check(&fault, feature->word, error);
}

static bool set_up(ArvCamera *camera, const struct camera_settings *settings,
                   struct capture *capture, struct error *error)
{
    static const struct feature exposure = {"EXPOSURE in ms",
                                            0.001,
                                            arv_camera_is_exposure_time_available,
                                            arv_camera_is_exposure_auto_available,
                                            arv_camera_set_exposure_time_auto,
                                            arv_camera_get_exposure_time_bounds,
                                            arv_camera_set_exposure_time,
                                            arv_camera_get_exposure_time},
                                gain = {"GAIN",
                                        1,
                                        arv_camera_is_gain_available,
                                        arv_camera_is_gain_auto_available,
                                        arv_camera_set_gain_auto,
                                        arv_camera_get_gain_bounds,
                                        arv_camera_set_gain,
                                        arv_camera_get_gain};
    GError *fault = NULL;
    if (arv_camera_is_gv_device(camera) &&
        !arv_gv_device_is_controller(ARV_GV_DEVICE(arv_camera_get_device(camera))))
        return FAIL(error, CAMERA_IS_BUSY);
    if (!isnan(settings->exposure_level))
        return FAIL(error, "it takes an EXPOSURE as a time, and no EXPOSURE-LEVEL.");
    if (!choose_format(camera, settings->format, capture, error) ||
        !choose_size(camera, settings, error) ||
        !fix_feature(camera, &exposure, settings->exposure_ms, &capture->exposure_ms, error) ||
        !fix_feature(camera, &gain, settings->gain, &capture->gain, error))
        return false;
    snprintf(capture->model, sizeof capture->model, "%s",
             arv_camera_get_model_name(camera, NULL) ?: "a camera");
    arv_camera_set_frame_rate(camera, settings->rate_hz, &fault);
    capture->rate_hz = arv_camera_get_frame_rate(camera, NULL);
    return check(&fault, "it refuses that FRAME-RATE", error);
}

/* ---- Frames ---- */

static enum capture_result next_frame(struct capture *capture, struct raw_frame *frame,
                                      UNUSED struct error *error)
{
    struct aravis_capture *own = (struct aravis_capture *)capture;
    if (own->lent)
        arv_stream_push_buffer(own->stream, own->lent);
    ArvBuffer *buffer = own->lent = arv_stream_timeout_pop_buffer(own->stream, WAIT_US);
    if (!buffer)
        return CAPTURE_NOTHING;
    if (arv_buffer_get_status(buffer) != ARV_BUFFER_STATUS_SUCCESS ||
        arv_buffer_get_payload_type(buffer) != ARV_BUFFER_PAYLOAD_TYPE_IMAGE ||
        arv_buffer_get_image_width(buffer) != own->width ||
        arv_buffer_get_image_height(buffer) != own->height)
        return CAPTURE_DAMAGED;
    /* Aravis stamps a frame's first packet by the wall clock, which may have been set since. */
    nanos age = g_get_real_time() * MICROSECOND -
                (nanos)(arv_buffer_get_system_timestamp(buffer) & INT64_MAX);
    nanos own_time = (nanos)(arv_buffer_get_timestamp(buffer) & INT64_MAX / 2);
    frame->bytes = arv_buffer_get_data(buffer, &frame->size);
    frame->stride = (size_t)own->width;
    frame->age = age >= 0 && age < 2 * SECOND ? age : 0;
    frame->own_time = own_time > 0 ? own_time : NEVER;
    return CAPTURE_FRAME;
}

static void close_capture(struct capture *capture)
{
    struct aravis_capture *own = (struct aravis_capture *)capture;
    if (own->stream)
        arv_camera_stop_acquisition(own->camera, NULL);
    g_clear_object(&own->lent);
    g_clear_object(&own->stream);
    g_clear_object(&own->camera);
    free(own);
}

static bool start_streaming(struct aravis_capture *own, struct error *error)
{
    GError *fault = NULL;
    bool is_gige = arv_camera_is_gv_device(own->camera);
    if (is_gige) {
        /* A raw socket is only for root, and every user should get the same. */
        arv_camera_gv_set_stream_options(own->camera, ARV_GV_STREAM_OPTION_PACKET_SOCKET_DISABLED);
        arv_camera_gv_auto_packet_size(own->camera, NULL);
    }
    own->stream = arv_camera_create_stream(own->camera, NULL, NULL, &fault);
    if (!check(&fault, "it cannot send pictures", error))
        return false;
    if (is_gige)
        g_object_set(own->stream, "socket-buffer", ARV_GV_STREAM_SOCKET_BUFFER_FIXED,
                     "socket-buffer-size", SOCKET_BYTES, NULL);
    size_t size = arv_camera_get_payload(own->camera, NULL);
    for (int i = 0; i < BUFFERS; i++)
        arv_stream_push_buffer(own->stream, arv_buffer_new(size, NULL));
    arv_camera_set_acquisition_mode(own->camera, ARV_ACQUISITION_MODE_CONTINUOUS, NULL);
    arv_camera_start_acquisition(own->camera, &fault);
    return check(&fault, "it does not start", error);
}

static struct capture *open_capture(const char *name, const struct camera_settings *settings,
                                    struct error *error)
{
    struct in_addr address;
    struct aravis_capture *own = allocate(1, sizeof *own);
    *own = (struct aravis_capture){{next_frame, close_capture, .exposure_level = NAN},
                                   .width = settings->width,
                                   .height = settings->height};
    own->camera = inet_pton(AF_INET, name, &address) == 1 ? open_at(address, error)
                                                          : open_by_serial(name, error);
    if (own->camera && set_up(own->camera, settings, &own->capture, error) &&
        start_streaming(own, error))
        return &own->capture;
    close_capture(&own->capture);
    return NULL;
}

const struct capture_kind first_aravis = {open_capture, probe};
