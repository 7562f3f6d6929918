/* ooddl: the standard headers that code written for Soufflé tends to use without including them. */
#ifndef OODDL_SOUFFLE_UTILITY_MISC_UTIL_H
#define OODDL_SOUFFLE_UTILITY_MISC_UTIL_H

#include <algorithm>
#include <cassert>
#include <cstdlib>
#include <functional>
#include <iostream>
#include <map>
#include <memory>
#include <set>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#endif
