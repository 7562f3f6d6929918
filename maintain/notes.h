/* The rows of a stratum that an update has yet to look at. */
#ifndef OODDL_MAINTAIN_NOTES_H
#define OODDL_MAINTAIN_NOTES_H

#include "maintain/ledger.h"

/* Puts the region among those that wait for repair, and returns the heap of its notes. */
Heap *notes_open(Region *region);
void notes_close(Region *region);

/* Doubts those of the elements that the row holds, and that came after `since`. */
void note_doubt(Ledger *ledger, uint32_t row, const Set *elements, Time since);
/* Ends any doubt of elements that are about to be removed unexamined. */
void note_gone(Ledger *ledger, uint32_t row, const Set *elements);
void note_hope(Ledger *ledger, uint32_t row, const Set *elements);

/* Elements of one row that came at one time. */
typedef struct {
    Ledger *ledger;
    uint32_t row;
    Time time;    /* END_OF_TIME if the ledger keeps none */
    Set elements; /* the caller's, in the heap of the notes */
} Doubt;

/* Takes the earliest, so that all it could rest on is settled. False if there is none. */
bool notes_next_doubt(Region *region, Doubt *doubt);

#endif
