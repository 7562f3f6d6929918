/* ooddl: the interface, with the standard headers that its users expect to come with this name. */
#ifndef OODDL_SOUFFLE_COMPILED_SOUFFLE_H
#define OODDL_SOUFFLE_COMPILED_SOUFFLE_H

#include <atomic>
#include <chrono>
#include <cmath>
#include <ctime>
#include <fstream>
#include <iomanip>
#include <list>
#include <unordered_set>

#include "SouffleFunctor.h"
#include "SouffleInterface.h"

#endif
