#include "library/particulars.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define TAXON_LINK "http://purl.obolibrary.org/obo/NCBITaxon_"

const char *const particular_names[PARTICULARS] = {"species", "sex", "born", "age"};

static const struct {
    const char *one, *many, *latin;
} common[] = {
    {"mouse", "mice", "Mus musculus"},
    {"rat", "rats", "Rattus norvegicus"},
    {"rabbit", "rabbits", "Oryctolagus cuniculus"},
    {"human", "participants", "Homo sapiens"},
    {"pigeon", "pigeons", "Columba livia"},
    {"guinea pig", "guinea pigs", "Cavia porcellus"},
    {"ferret", "ferrets", "Mustela furo"},
    {"zebrafish", "zebrafish", "Danio rerio"},
};

const char *species_in_english(const char *species, bool plural)
{
    for (size_t i = 0; i < COUNT_OF(common); i++)
        if (strcmp(common[i].latin, species) == 0)
            return plural                                ? common[i].many
                   : strcmp(common[i].one, "human") == 0 ? "participant"
                                                         : common[i].one;
    return NULL;
}

/* A genus with its capital, and one more word. */
static bool is_latin(const char *text)
{
    size_t words = 0;
    for (const char *at = text + 1; isupper((unsigned char)text[0]); at++) {
        size_t length = strspn(at, "abcdefghijklmnopqrstuvwxyz");
        at += length;
        words++;
        if (length == 0 || *at != ' ')
            return length > 0 && !*at && words == 2;
    }
    return false;
}

static bool is_digits(const char *text)
{
    return text[0] && !text[strspn(text, "0123456789")];
}

static bool set_species(struct particulars *particulars, const char *text, struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(common); i++)
        if (strcasecmp(text, common[i].one) == 0 || strcasecmp(text, common[i].many) == 0 ||
            strcasecmp(text, common[i].latin) == 0)
            text = common[i].latin;
    bool is_link =
        strncmp(text, TAXON_LINK, strlen(TAXON_LINK)) == 0 && is_digits(text + strlen(TAXON_LINK));
    if ((!is_latin(text) && !is_link) || strlen(text) >= sizeof particulars->species)
        return FAIL(error,
                    "a species is mouse, rat, rabbit, human or pigeon, or a Latin name such as "
                    "Macaca mulatta, not \"%.100s\"",
                    text);
    snprintf(particulars->species, sizeof particulars->species, "%s", text);
    return true;
}

static bool set_sex(struct particulars *particulars, const char *text, struct error *error)
{
    static const char *const sexes[] = {"male", "female", "unknown", "other"};
    for (size_t i = 0; i < COUNT_OF(sexes); i++) {
        if (strcasecmp(text, sexes[i]) == 0 ||
            (!text[1] && tolower((unsigned char)text[0]) == sexes[i][0])) {
            particulars->sex[0] = (char)toupper(sexes[i][0]);
            return true;
        }
    }
    return FAIL(error, "a sex is M, F, U for unknown or O for other, not \"%.100s\"", text);
}

/* The order of 03/04/2026 cannot be known, so only the one order is taken. */
static bool set_born(struct particulars *particulars, const char *text, struct error *error)
{
    struct tm date = {0};
    const char *rest = strptime(text, "%Y-%m-%d", &date);
    if (!rest || *rest)
        rest = strptime(text, "%Y/%m/%d", &date);
    int day = date.tm_mday;
    time_t born = timegm(&date);
    if (!rest || *rest || date.tm_mday != day || date.tm_year < 0)
        return FAIL(error, "a date of birth is written year first, as 2026-03-31, not \"%.100s\"",
                    text);
    if (born > time(NULL) + 86400)
        return FAIL(error, "the date of birth %s has yet to come", text);
    strftime(particulars->born, sizeof particulars->born, "%Y-%m-%d", &date);
    return true;
}

static bool set_age(struct particulars *particulars, const char *text, struct error *error)
{
    static const char *const units[] = {"days", "weeks", "months", "years"};
    const char *start = text + (toupper((unsigned char)text[0]) == 'P');
    char *end;
    long count = strtol(start, &end, 10);
    bool has_count = isdigit((unsigned char)start[0]) && count < 100000;
    end += strspn(end, " ");
    for (size_t i = 0; has_count && end[0] && i < COUNT_OF(units); i++) {
        if (strncasecmp(end, units[i], strlen(end)) == 0) {
            snprintf(particulars->age, sizeof particulars->age, "P%ld%c", count,
                     toupper(units[i][0]));
            return true;
        }
    }
    return FAIL(error,
                "an age is a whole number with its unit, such as 90d, 12 weeks, 6 months or 25 "
                "years, not \"%.100s\"",
                text);
}

bool particulars_set(struct particulars *particulars, enum particular which, const char *text,
                     struct error *error)
{
    static bool (*const setters[PARTICULARS])(struct particulars *, const char *,
                                              struct error *) = {set_species, set_sex, set_born,
                                                                 set_age};
    return !text[0] || setters[which](particulars, text, error);
}

#define FILL_IN(field, text)                                                                       \
    ((field)[0] ? 0 : snprintf(field, sizeof(field), "%.*s", (int)sizeof(field) - 1, text))

void particulars_complete(struct particulars *particulars, const struct particulars *from)
{
    FILL_IN(particulars->species, from->species);
    FILL_IN(particulars->sex, from->sex);
    FILL_IN(particulars->born, from->born);
    FILL_IN(particulars->age, from->age);
}

struct particulars particulars_of(const struct subject *subject)
{
    struct particulars particulars = {"", "", "", ""};
    FILL_IN(particulars.species, subject->species);
    FILL_IN(particulars.sex, subject->sex);
    FILL_IN(particulars.born, subject->born);
    FILL_IN(particulars.age, subject->age);
    return particulars;
}

double age_in_days(const struct subject *subject, const char *date)
{
    struct tm born = {0}, then = {0};
    if (strptime(subject->born, "%Y-%m-%d", &born) && strptime(date, "%Y-%m-%d", &then))
        return difftime(timegm(&then), timegm(&born)) / 86400;
    if (!subject->age[0])
        return NAN;
    char *unit;
    double count = strtod(subject->age + 1, &unit);
    return count * (*unit == 'Y' ? 365.25 : *unit == 'M' ? 365.25 / 12 : *unit == 'W' ? 7 : 1);
}
