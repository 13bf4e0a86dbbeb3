/* A moving picture in the terminal, on which the eye's region is chosen with the mouse or the keys.
 */
#ifndef FIRST_CONSOLE_VIEW_VIEWFINDER_H
#define FIRST_CONSOLE_VIEW_VIEWFINDER_H

#include "console/view/overlay.h"

enum viewing { VIEW_ACCEPTED, VIEW_LEFT, VIEW_NEEDS_TERMINAL, VIEW_FAILED };

/* The threshold stays automatic unless the user sets one. */
enum viewing choose_eye(const struct picture_feed *feed, struct eye *eye);

#endif
