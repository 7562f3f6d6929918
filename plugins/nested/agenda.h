/* The agenda of a stratum that has no joins, because nested sessions answer its calls. */
#ifndef OODDL_PLUGINS_NESTED_AGENDA_H
#define OODDL_PLUGINS_NESTED_AGENDA_H

#include "net/net.h"

Agenda *nested_agenda_create(Net *net, Stratum *stratum);

#endif
