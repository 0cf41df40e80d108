// libstpg under the names of the C++ original (github.com/DiligentPanda/STPG). Header-only, C++11 or later.
//
// The headers under drop-in/original lead here, and add the names that this one does not declare. Where the original
// prints and exits, these classes throw std::runtime_error. See docs/migration.md.
#ifndef STPG_ORIGINAL_HPP
#define STPG_ORIGINAL_HPP

#include "original/graph.hpp"
#include "original/simulator.hpp"
#include "original/solvers.hpp"

// Programs that were written for the original count on what its headers bring along.
#ifndef STPG_ORIGINAL_NO_USING_NAMESPACE
#include <chrono>
#include <iostream>
#include <map>
#include <queue>
#include <random>
#include <set>
#include <tuple>
#include <unordered_map>
using namespace std;
using namespace std::chrono;
#endif

#endif
