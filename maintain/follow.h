/* Follows a change forward, one join deep, and notes the tuples that it may bear on.
 *
 * A reader's pipeline starts from the changed tuples, even where it negates or aggregates them.
 * What a change destroys is found just before it is made, and what it creates just after, so each
 * sees one state of the tables and none is copied. A reader that cannot follow is doomed instead.
 */
#ifndef OODDL_MAINTAIN_FOLLOW_H
#define OODDL_MAINTAIN_FOLLOW_H

#include "maintain/ledger.h"

typedef struct {
    bool gain;
    bool purge; /* so readers that only pass the elements on need not follow */
    /* Elements of a row, or if they are null, facts. */
    const Set *elements;
    uint32_t row;
    ooddl_rows facts;
    Time time; /* when they came, if they support only later tuples; or zero */
} Change;

void follow_before(const Readers *readers, const Change *change);
/* Keeps remembered aggregates in step, with no pipeline run between this and the change. */
void follow_during(const Readers *readers, const Change *change);
void follow_after(const Readers *readers, const Change *change);
/* Hopes for what follows from the new values of the region's changed aggregates. */
void follow_aggregates(Region *region);

#endif
