/* Preloaded, this makes every card pass for a USB one, so that each gets a thread of its own. */
#include <comedilib.h>

const char *comedi_get_driver_name(comedi_t *it)
{
    (void)it;
    return "vmk80xx";
}
