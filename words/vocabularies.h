/* All the words of a station: the tables of words/rig/, browsing, screens/rig.fs and its lines. */
#ifndef FIRST_WORDS_VOCABULARIES_H
#define FIRST_WORDS_VOCABULARIES_H

#include "station/station.h"

extern const struct vocabularies rig_vocabularies;

#endif
