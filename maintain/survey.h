/* Finds which joins read and write each table. Only a net that is edited needs to know. */
#ifndef OODDL_MAINTAIN_SURVEY_H
#define OODDL_MAINTAIN_SURVEY_H

#include "maintain/ledger.h"

/* Lists the readers and writers among all that has been planned since the last call. */
void upkeep_survey(Upkeep *upkeep);
Readers *upkeep_fact_readers(Upkeep *upkeep, const Predicate *predicate);

#endif
